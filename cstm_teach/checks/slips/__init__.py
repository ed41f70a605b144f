"""Find the slip in a wrong answer by reading the student's code, with nothing listed.

One side runs beside that code and knows no right answer:

    workbench     answers requests with plain data, using the modules below
    cells         the part of a cell that makes the answer
    source        that code, parsed, with helpers in `syntax`, and what it held in `kinds`
    edits/        small changes that might mend it, each with a kind and a cost
    reading       what the code shows without being run
    values        the step that an edit leaves with nothing to do
    comparisons   the two numbers that made a function answer False
    scratch       a copy of the notebook's variables, for edited code to run on
    limits        stops edited code that would run for ever or fill the memory

The other side knows the right answer, and never runs the student's code:

    target        compares what the workbench reports with what is right
    search        tries edits, and confirms those that mend; `several` combines them
    blame         decides which of those edits shows the slip
    case          a wrong answer, with the search over it
    tools         the ways of finding a fault, one function each
    wording       what is said of each kind of slip, and `syntax_advice` of a syntax error
    resolver      picks what the student sees

`notebook` joins the two in one process. The grader joins them through its sandbox.
"""
