"""Every query of the command line."""


def questions(code):
    return [
        f"{query} --format json"
        for query in (
            "status",
            "indices",
            "securities",
            "levels",
            "constituents prime",
            "opening",
            "opening prime",
            "schedule",
            "adjustments",
            "explain prime",
            f"history {code}",
            "log --limit 0",
            "corrections",
            "proposals --all",
            "margin decisions",
            "margin list",
            "margin watch",
            "margin issues",
        )
    ]
