"""A small valid file of each kind that the ledger of May imports."""

import json

from tests.adapters.readers.kinds.test_holders import COVER, major, report

_TEXTS = {
    "prices": "date,code,close\n2026-11-04,1001,1010\n2026-11-04,1002,990",
    "weights": "date,code,name,weight\n2026-05-13,1001,見本,0.6\n2026-05-13,1002,見本,0.4",
    "classes": "date,code,sector\n2026-06-01,1001,3650",
    "family": "date,index,level\n2026-05-13,topix-core30,900",
    "securities": "code,name,segments,listed_shares,ffw\n1004,見本1004,standard,20000000,1",
    "shares": "date,code,listed_shares\n2026-04-30,1001,50120000",
    "actions": "type,code,ex_date,ratio\nsplit,1001,2026-09-29,2",
    "dividends": "code,ex_date,amount\n1001,2026-09-29,20",
    "margin": "date,code,short_balance,long_balance\n2026-05-13,1001,1000,1000",
    "turnover": "month,code,value\n2026-02,1001,1000000",
    "holidays": "date,name\n2026-12-29,臨時休日",
    "calendar": "date\n2026-12-21\n2026-12-22\n2026-12-24",
    "levels": "date,index,level\n2026-05-12,prime,1000",
    "commands": json.dumps({"type": "split", "code": "1001", "ex_date": "2026-09-29", "ratio": 2}),
}
FILES = {kind: text.encode() for kind, text in _TEXTS.items()}
FILES["holders"] = report(*COVER, *major(1, "見本商事", 900))
