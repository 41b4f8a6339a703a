"""Finished English text, recognised and put into Japanese."""

import pytest

from kijun import Refusal
from kijun.adapters.language import chosen
from kijun.domain.basics.wording import some
from kijun.domain.rules.dates import DateRule


@pytest.mark.parametrize(
    ("setting", "code"), [("ja", "ja"), ("ja_JP.UTF-8", "ja"), ("JA-jp", "ja"), ("", "en"), ("jam", "en")]
)
def test_the_setting_may_be_spelled_as_a_locale(setting, code, monkeypatch):
    monkeypatch.setenv("KIJUN_LANG", setting)

    assert chosen().code == code


@pytest.mark.parametrize(
    ("rule", "start", "expected"),
    [
        ({"kind": "month_end", "months": 1}, "listing", "新規上場の翌月の最終営業日"),
        ({"kind": "business_days_after", "days": 5}, "additional listing day", "変更上場日の 5 営業日後"),
        ({"kind": "day_of_month", "months": 3, "days": 7}, "ex-date", "権利落日の 3 か月後の月の 7 日"),
        ({"kind": "next_business_day"}, "the event", "事由の発生日の翌営業日"),
    ],
)
def test_a_rule_that_was_published_in_english_is_shown_in_japanese(ja, rule, start, expected):
    assert ja.word(DateRule(**rule).words(start)) == expected


@pytest.mark.parametrize(
    "name",
    [
        "Mihon Co.",
        "bad row",
        "split",
        "A, other",
        "{code} {0!m}",
        "Mihon; Holdings",
        "Mihon Co. Holdings",
        "見本 in 東京",
    ],
)
def test_a_users_text_is_never_altered(ja, name):
    told = ja.error(Refusal(f"1001 is already in the ledger, as {name}", file=name, line=3, field=name))

    assert told == f"{name}、3 行目、項目 {name}: 1001 は「{name}」としてすでに台帳に登録されています。"


def test_the_cause_of_a_correction_is_named_after_the_action_that_was_late(ja):
    assert ja.word("late_merge late_set_price") == "合併・株式交換の反映漏れ・採用価格の誤り"


def test_each_message_of_a_list_is_translated_and_the_rest_are_counted(ja):
    moves = [f"{code} moved from 1,000 to 500, beyond its limit" for code in range(1001, 1013)]

    shown = "、".join(
        f"{code} が 1,000 円から 500 円に動きました（制限値幅超過）" for code in range(1001, 1011)
    )
    assert (
        ja.message(f"2026-04-02 cannot close: {some(moves)}")
        == f"2026-04-02 は締められません。{shown} ほか 2 件"
    )


def test_a_long_list_of_codes_ends_in_japanese(ja):
    codes = [str(code) for code in range(1001, 1014)]

    assert ja.message(f"{some(codes)} cannot join") == f"{', '.join(codes[:10])} ほか 3 件 は追加できません"


def test_a_refusal_that_was_made_into_text_is_taken_apart_again(ja):
    text = str(Refusal("there is no index topx", "The ledger has prime, topix"))

    assert ja.message(text) == "指数 topx はありません。台帳にあるのは prime, topix です。"


def test_what_is_not_recognised_stays_in_english_and_is_reported(ja):
    reading = ja.read("Warning: the moon is full.")

    assert (reading.text, reading.missed) == ("警告: the moon is full。", ("the moon is full",))


def test_a_secret_stays_hidden_in_japanese(ja):
    assert "hunter2" not in ja.error(Refusal("there is no index postgresql://me:hunter2@host/db"))


@pytest.mark.parametrize("joint", [", ", ". ", " or ", " is ", "; no price, "])
def test_text_full_of_joints_neither_hangs_nor_overflows(ja, joint):
    assert ja.message(f"Warning: {joint.join(['a1'] * 3000)}.").count("a1") == 3000
