"""The most flights or passengers at contact gates: planned afresh, or close to a published plan."""
