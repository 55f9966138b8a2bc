def adequacy_notes(analysis):
    return ()
