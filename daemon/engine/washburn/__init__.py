"""The Washburn reduction, in the 100 steps of Hubbard, Scott and Waddington (1956).

Step and table numbers are those of García García (1986), chapter IV. Energies are in J throughout.

    experiment    the inputs
    initial       steps 1-36: the charge, and the bomb before the combustion
    final         steps 37-67: the bomb after it
    corrections   steps 68-71, 75, 76, 81-85 and 87-94: to the standard states
    balance       steps 72-74, 77-80, 86 and 95-100: the energy balance, solved either way
    certificate   a certified energy, brought to the standard state
    tables        tables 1 to 13
"""
