def adequacy_notes(analysis: object) -> tuple[str, ...]:
    return ()
