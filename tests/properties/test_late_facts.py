import pytest

from tests.properties.histories import administered, invented

EX_EVENTS = ("split", "rights_issue")


@pytest.mark.parametrize(("seed", "era"), [(9, "2019"), (10, "2025")])
def test_ex_events_found_months_late_bring_every_index_to_where_timely_ones_would(new_desk, seed, era):
    commands, prices = invented(seed, era, months=7)
    timely = administered(new_desk(), commands, prices)
    closes = [at for at, command in enumerate(commands) if command["type"] == "close"]
    found_at = closes[4] + 1
    registered = {command["code"] for command in commands if command["type"] == "register_security"}
    missed = [c for c in commands[: closes[2]] if c["type"] in EX_EVENTS and c["code"] in registered]
    missed = [c for c in missed if (c.get("ex_date") or c["record_date"]) < commands[closes[4]]["through"]]
    day = min(
        str(level.date) for level in timely.levels() if str(level.date) > commands[closes[4]]["through"]
    )
    force = {"force": True, "reason": "the prices are confirmed"}
    before = [c | force if c["type"] == "close" else c for c in commands[:found_at] if c not in missed]

    late = administered(new_desk(), before, prices)
    published = late.levels()
    late.apply([*(c | {"adjust_on": day, "reason": "found late"} for c in missed), *commands[found_at:]])

    assert len(missed) >= 3
    assert published != timely.levels(until=published[-1].date)
    assert late.levels() == published + timely.levels(since=day)
    assert late.verify().days == timely.verify().days
