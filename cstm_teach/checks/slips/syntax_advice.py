"""What usually causes a syntax error, by the line and by what Python said of it."""

import re
from keyword import kwlist

_ONE_EQUALS = "`=` stores a value, and `==` compares two."
# A pattern in the line, one in the message, and the advice. The first that fits is given.
_SYNTAX = [
    (r"%\*%", "", "`%*%` is R's. Python has its own sign for a matrix product."),
    (r"<-|\{\s*$|^\s*\}\s*else|\bfunction\s*\(|&&|\|\|", "", "Part of this line is R, not Python."),
    (
        r"[\w)] +[xX] +(?!in |if |and |or |else |for )[\w(]|\.\*|\./",
        "invalid syntax",
        "Python multiplies with `*` and divides with `/`, for arrays too.",
    ),
    (r"return\s*=|= +=", "", "A formula does not start with `=`, as it would in Excel."),
    (r"<>|=>|=<|~=", "", "Python's comparisons are `==`, `!=`, `<`, `<=`, `>` and `>=`."),
    (
        r"\\ *\w",
        "",
        "A backslash only continues a line. Python divides with `/`, and lists with commas.",
    ),
    (r"(?i)^(next|end|loop|wend)\b[\w ]*$", "", "A block ends where its indentation does."),
    (r"[A-Za-z)\]]\.$", "", "A line does not end with a full stop."),
    (r"\w\[\w+ *=[^=]", "", "A function is called with round brackets, not square ones."),
    (r"\d,\d{3}", "leading zeros|dictionary key", "Write a number with no comma: 1093, or 1_093."),
    (r"[(\[,] *#", "never closed", "`#` starts a comment, so Python skips the rest of the line."),
    (rf"^({'|'.join(kwlist)}) *=[^=]", "", "That word is Python's own. Choose another name."),
    (r"^\w+(-\w+)+ *=[^=]", "", "A hyphen is a minus sign. Join the words of a name with `_`."),
    (r"^(If|Else|Elif|For|While|Return|Def)\b", "", "Python's own words are in small letters."),
    (r"[=(] *\|.+\|", "", "Python has a function for an absolute value, and no bars."),
    (r"\bif [^=<>!(:]*[^=<>!]=[^=]", "", _ONE_EQUALS),
    (r"else if", "", "Python has one word for `else if`."),
    (r"[“”‘’−×]", "", "It has a character from a word processor. Type that character again."),
    ("", "expected ':'", "A line that opens a block, such as `if` or `for`, ends with a colon."),
    ("", "never closed|unmatched|does not match", "Count the brackets that open and close."),
    ("", "indent|tabs", "The lines of one block must start in the same column."),
    (r"\b(if|elif|while|return|and|or|where)\b", "'=='", _ONE_EQUALS),
    ("", "outside function", "It must be indented, to be part of the function."),
    ("", "comma|decimal literal", "Is a comma missing, or the `*` of a multiplication?"),
    (r"^\s*[*/@]|[-+*/]\s*$", "", "A formula can go on over several lines only inside brackets."),
    (r"\d\s*%", "", "Python has no percentages. Write 25% as 0.25."),
]


def syntax_advice(line: str, message: str) -> list[str]:
    fitting = (advice for code, said, advice in _SYNTAX if _both(code, line, said, message))
    return list(fitting)[:1]


def _both(code: str, line: str, said: str, message: str) -> bool:
    return bool(re.search(code, line) and re.search(said, message))
