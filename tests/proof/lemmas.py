"""State and prove one claim, by the path that the book's results take."""

from mprbook.proof import Theorem


def lemma(claim, given=(), name="Lemma A", **more):
    return Theorem(name, "A test", "Then {it}.", given=given, it=claim, **more)


def proved(claim, given=(), *witness):
    result = lemma(claim, given)
    result.prove("it", *witness)
    result.qed()
    return result
