"""What each of the calculations that we found for the thesis needed."""

from eoqlib.papers._paper import Recovery

RECOVERIES = (
    Recovery(
        "The calculation for section 4.2's tables",
        (
            "the exponent of the expected price index has the opposite sign",
            "the variance of inflation is used as its standard deviation",
            "the last cycle is not discounted",
            "K₂ and K₃ stop one cycle early",
            "θ is 0.2 wherever 0.1 is stated",
            "n and the case are read from each row",
            "T₁ is searched for from M + (T − M)/n in case 1, and from M/n in case 2",
            "that search stops once it is within 0.0001 of its goal",
            "case 2 pays case 1's interest charges",
            "case 2 earns interest on M − T₁²/2, in place of M − T₁/2",
            "Table 4.2.6's values of μ are taken in reverse order",
            "the row for interest earned of 0.18 is run with 0.17",
            "the row s = 20 is run with 15",
        ),
        covers="table.str.startswith('Table 4.2.') and column in ['T₁', 'profit']",
        # It does not give the examples, so we start from the base row. Case 2 needs two more.
        fixed_by="row in ['I = 0.05', 'M = 0.04', 'M = 0.3'] or column == 'profit' and ("
        "row in ['I_e = 0.18', 's = 20'] or table == 'Table 4.2.6' and row != 'μ = 0.08')",
    ),
    Recovery(
        "The search for T₁ in section 4.2's examples",
        (
            "it runs to the upper limit of case 1 in Example 4.2.1",
            "it runs to the upper limit of case 2 in Example 4.2.1",
            "it runs to the lower limit of case 1 in Example 4.2.2",
        ),
        covers="table.str.startswith('Example 4.2.') and row != 'optimum' and column == 'T₁'",
        fixed_by="table == 'Example 4.2.1' or row == 'case 1'",
    ),
    Recovery(
        "The calculation for section 4.3",
        (
            "in one term of the last cycle, the variance of r₂ multiplies T² in place of tₙ²",
            "the same is done with the variance of r₃",
            "n may be odd, and n₁ is then rounded up",
            "the limit on n is H/M rounded up",
            "the three rows with interest charged below 0.15 are in case 1",
            "those three rows are all run with interest charged of 0.01",
            "where the printed T implies another n than its best, it goes on from that n",
            "in the row θ = 0.001 it goes on from the printed T₁, which is outside case 2",
        ),
        covers="table.str.contains(' 4.3.', regex=False)",
        # The example settles the first two, an odd n the third, and M = 0.7 the fourth.
        fixed_by="column == 'profit' and row in ['optimum', 'd = 0.18', 'θ = 0.001'] "
        "or column == 'n' and row == 'M = 0.7' "
        "or column in ['T₁', 'profit'] and row in ['I_r = 0.01', 'I_r = 0.05', 'I_r = 0.1']",
    ),
)
