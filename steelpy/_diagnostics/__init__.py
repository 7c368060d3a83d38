"""Checks of a verdict: could the test reject at all, and can its approximation be trusted?"""
