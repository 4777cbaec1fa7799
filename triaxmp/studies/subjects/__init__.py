"""What is studied: any problem, the paper's conversion, an integrator's step, or a formula.

``base`` has the contract of a subject, and ``known`` finds one by its name.
"""
