"""The laws that are checked on walks. Each module's docstring states its law."""

from tests.laws.walks.laws.back_calculation import BackCalculation
from tests.laws.walks.laws.forecasts import Forecasts
from tests.laws.walks.laws.receipts import HonestReceipts
from tests.laws.walks.laws.remedies import Remedies
from tests.laws.walks.laws.secrecy import Secrecy

LAWS = {law.name: law for law in (Secrecy, Forecasts, BackCalculation, HonestReceipts, Remedies)}
