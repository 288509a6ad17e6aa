"""Prove every step of the book again, with Z3 and without the checker's reasoning.

It unfolds names, substitutes and differentiates by itself, and checks that

- each step, and each fact that its ``by`` names, follows from the hypotheses, the conditions of its
  case, and the earlier steps of that case and of those around it;
- each quantity has a value, inside names and after substitution too. A comparison that divides by
  zero is neither true nor false, and a function that Z3 lacks is not known to have a value;
- a claim holds with its witness put in, no equation ties the variable of an operation, and matrices
  keep their shapes;
- what is used is closed or assumed, and its conditions hold at the given values;
- a cited result has a claim that assumes no more and concludes no less;
- a new symbol has no meaning yet in the statement, or in a case around or within its own;
- the cases that close a claim leave nothing out.

It trusts SymPy's arithmetic as a formula is typed, and its ``expand`` on exponents and on the
arguments of names. Of ``exp`` it knows only that it is positive and turns sums into products.

Read the modules in this order:

- ``terms``: a plain tree for formulas, in which nothing is ever simplified.
- ``translate``: from a formula as its author wrote it to such a tree.
- ``smt``: from a tree to Z3's language.
- ``decide``: ask Z3 whether one formula follows from others.
- ``sense``: find claims that such a tree would misread.
- ``replay``: walk through a result's journal, with its own record of cases and facts.

``chapters`` does this on each chapter's kernel. ``__main__`` matches the citations between
chapters, and prints the findings.
"""
