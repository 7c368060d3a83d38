"""A corpus of calls to the public interface, and the means to record what a release answers."""
