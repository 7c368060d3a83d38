"""A study's many endpoints, from its `constructors` to one `StudyData`."""
