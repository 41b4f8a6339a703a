"""Generators of reviews, and of results that are entered by hand."""

from tests.laws.generators.drawing import generates

RESULTS = {  # what an override can say of a member
    "selection": ("keep", "remove"),
    "topix": ("keep", "phase_out"),
    "size": ("core30", "large70", "small2"),
}


def adoption(draw, review, reference):
    """Adopt the review of the day with that number, now and then with an exception for one issue."""
    command = {"type": "adopt_review", "review": review.kind, "index": review.index}
    command["date"] = draw.market.days[reference]
    override = {"code": "9001", "result": draw.figure(*RESULTS[review.kind]), "reason": "invented"}
    is_retest = review.kind == "topix" and command["date"][:4] > draw.market.days[0][:4]
    return command | ({} if is_retest else draw.figure({}, {}, {"overrides": [override]}))


@generates("adopt_review")
def adopt_review(draw):
    """The reviews of the latest reference day before the draw's day, or else of the first."""
    commands = []
    for review in draw.market.reviews:
        references = [reference for reference, _ in draw.market.timetable(review)]
        latest = max((each for each in references if each < draw.day), default=references[0])
        commands.append(adoption(draw, review, latest))
    return commands


def _by_hand(draw, kind, **fields):
    """A size class, from a review that was held elsewhere on the market's first day."""
    review = {"index": draw.market.named, "review": "size", "reference_day": draw.market.days[0]}
    return [{"type": kind, **review, "date": draw.on(), "size": draw.figure("core30", "large70"), **fields}]


@generates("review_outcome")
def review_outcome(draw):
    return _by_hand(draw, "review_outcome", code=draw.choose("1001", "1003"))


@generates("confirm_outcome")
def confirm_outcome(draw):
    return _by_hand(draw, "confirm_outcome", codes=["1004", "9001"])
