"""Binary formats. Each is one file, whose function describes the variables that it holds.

`describe(file, stack)` may leave files open on the stack, for variables that are loaded later.
"""
