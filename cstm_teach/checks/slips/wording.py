"""What is said of each kind of slip. It names the student's own code, and never the mended line."""

# ruff: noqa: E501

from typing import NamedTuple


class Wording(NamedTuple):
    """`slip` groups it in a class report. `says` follows "line 4". `$` is the code in question."""

    slip: str
    says: str
    asks: str


_TABLE = """
operator | wrong operator | has a wrong operator | Say the formula aloud. Is $ the operation that you mean?
product | wrong operator | has the wrong kind of product | `*` multiplies entry by entry, and `@` multiplies and then adds up. Which do you need?
^ | ^ for a power | uses `^` for a power | `^` is a power in Excel and R, but not in Python. How does Python write one?
comparison | wrong comparison | makes the wrong comparison | Try it on two small numbers. Is $ true when you want it to be?
edge | wrong comparison | gets the borderline case wrong | What should happen when the two sides of $ are equal?
exact equality | exact equality | tests decimals for exact equality | Rounding makes `0.1 + 0.2 == 0.3` false. How can you allow for it?
half a comparison | wrong condition | has half a comparison | Each side of `and` or `or` must be a whole test. What is $ compared with?
and on arrays | wrong condition | uses `and` or `or` on whole arrays | Those words take one True or False. How are arrays combined entry by entry?
condition | wrong condition | has a wrong condition | When should this happen? Look at $.
reversed test | wrong condition | has a test the wrong way round | When is $ true, and what should happen then?
order | wrong order | has things the wrong way round | Look at the order in $. Which should come first?
exchanged | wrong order | has two things in each other's places | Which of $ belongs where?
argument order | wrong order | gives arguments in the wrong order | In what order does $ take them?
order of steps | wrong order | takes two steps in the wrong order | In $, which step should be done first?
brackets | brackets | has brackets missing or misplaced | Python works out calls and `**` first, then `*` and `/`, then `+` and `-`, and `if ... else` last. What should be worked out together?
reach | brackets | applies $ to too much or too little | Which part of the formula should that step take in, and what should be done before it and after it?
extra term | extra term | adds or subtracts something that does not belong | Should $ be counted here?
extra factor | extra factor | has a factor or a power that does not belong | What is $ doing here?
extra item | extra item | lists something that does not belong | Should $ be there?
missing item | missing item | leaves something out of a list or dictionary | Go through the statement again. What else belongs there?
too wide | extra factor | applies a factor to something that should not have it | Which parts should $ multiply, and which not?
filter | extra step | keeps only some of the entries | Should those that fail $ be left out?
signed | wrong sign | keeps a sign where only the size matters | What happens when $ is negative?
values for test | wrong index | takes the values that pass a test, and not the test itself | Print $. Do you need those values, or a True or False for each entry?
missing term | missing term | is missing a term | Something should be added to or taken from $. What has been left out?
missing factor | missing factor | is missing a factor | $ is not yet the quantity that you need. What should it be multiplied or divided by?
missing step | missing step | is missing a step | What does $ hold, and what do you need at this point?
complement | complement | mixes up a share and the rest | Is $ the share to whom it happens, or the share to whom it does not? Which do you need?
sign | wrong sign | has a wrong sign | Should $ be positive or negative here?
upside down | upside down | has a ratio upside down | Look at $. Should it multiply or divide?
power | wrong power | is missing a power or a root | Compare $ with the formula. To what power should it be?
scale | wrong scale | is out by a constant factor | What are the units of $, and what units do you need?
rate for probability | rate or probability | uses a rate as a probability | $ is a rate. How does a rate become a probability?
probability for rate | rate or probability | uses a probability as a rate | $ is a probability. How does a probability become a rate?
off by one | off by one | is off by one | Work out $ by hand for the first case and the last. Python counts from 0.
range | off by one | runs over the wrong range | Where does $ start and stop? A range starts at 0 unless told otherwise, and leaves out its end.
slice | wrong slice | takes the wrong slice | Which entries does $ take? Positions count from 0, and a slice leaves out its end.
position | wrong index | picks the wrong position | Which entry does $ refer to, and is that right for every input? Positions count from 0.
position for item | wrong index | uses a position or a label for the thing itself | Is $ the item, or only where to find it?
part for whole | wrong index | takes one part where it needs the whole | Print $. Is that all that you need?
neighbour | missing term | counts one entry, and the one beside it is left out | What else belongs in the same total as $?
whole for part | missing index | uses the whole where it needs a part | Print $. Which of its entries do you need here?
rows and columns | rows and columns | mixes up rows and columns | In $, what does each row stand for, and each column?
axis | wrong axis | works along the wrong axis | Axis 0 goes down the rows, and axis 1 along each row. Which way should $ go?
no axis | wrong axis | does not say which axis to work along | Without one, $ makes its own choice. Should it work down the rows, or along each row?
many for one | many for one | has several values where it needs one | Print $. How should its values be combined?
variable | wrong variable | uses the wrong variable | Is $ the one that you mean here?
quantity | wrong variable | uses the wrong quantity | Is $ what you need here?
worked out | wrong quantity | works out the wrong quantity | Is $ what you need here?
wrong target | wrong variable | stores its result under the wrong name | Is $ the variable that should change?
notebook variable | notebook variable | uses a variable from elsewhere in the notebook | $ is not an argument of your function, so it stays the same whatever the function is given. What should take its place?
unknown name | unknown name | uses a name that Python does not know | Check the spelling and capitals of $. Is it one of your own names, or does it belong to `np.` or to an array?
number | wrong number | has a wrong number | Check $ against the statement.
typed-in number | typed-in number | has a number typed in | Is $ right for every input? Where should it come from?
typed-in text | typed-in text | has text typed in | In quotes, $ is the same for every input. Where should it come from?
starting value | starting value | starts from the wrong value | Go through the first turn by hand. Is $ the right start for every input?
true or false | wrong condition | has True and False mixed up | Is $ the answer in this case?
label | wrong label | has a wrong label or text | Is $ the one that you mean here?
unknown label | wrong label | looks up a label that is not there | Check the spelling and capitals of $.
one array only | wrong function | gives two arrays to a function that looks within one | $ finds the extreme of one array. Which function compares two, entry by entry?
no such function | unknown name | uses a function that does not exist | There is no $. Names differ from Excel's and R's: how does the lesson write it?
function | wrong function | uses the wrong function or attribute | What does $ give, and what do you need?
not called | missing () | names a function without calling it | What does $ need after it, in order to run?
round for square | wrong brackets | has the wrong kind of brackets | Round brackets call a function. How do you pick an entry of $?
one argument | wrong brackets | gives several arguments where one is wanted | $ takes its values together. How do you make them one thing?
missing argument | missing argument | leaves out an argument | What else does $ need to be told?
extra argument | extra argument | gives an argument that does not belong | What does $ do in this call?
keyword | wrong argument | gives a value to the wrong argument | What does $ mean, and is that what you want?
compared by | missing argument | compares the wrong things | What does $ go by, unless it is told? On a dictionary, it is the keys.
extra step | extra step | has a step that does not belong | What does $ do to your values here?
rounding | rounding | rounds too early | $ loses digits. Keep them all in a calculation, and round only to print.
whole numbers | whole numbers only | makes an array that holds only whole numbers | Decimals put into it are cut off. How do you make one that holds them?
list for array | list for array | does arithmetic on a plain list | $ does not work entry by entry. What does?
type | wrong type | has a value of the wrong type | Is $ a number, text or a list? Which do you need here?
unsorted | missing step | takes things in the order that they came | Is $ in the order that you need?
repeats | missing step | lets the same item appear twice | Can $ hold repeats?
looped over | wrong loop | loops over the wrong thing | What does each turn get from $: a position, a key or a value?
no copy | no copy | shares an object where it needs a copy | A second name for $ is not a second object, so changing one changes both.
in place | changes an argument | changes $ in place | Whatever else refers to the same object changes too. How can you make a new one?
overwrites | = for += | overwrites $ | What happens to the value that it had before?
accumulates | += for = | builds on the old value of $ | Should that value be kept, or replaced?
gives None | result of None | stores a result that is None | $ changes its object in place, and gives nothing back.
== for = | == for = | compares where it should assign | `==` asks a question. Which sign stores a value?
<- for = | R for Python | assigns with `<-`, as R does | Python reads that as 'less than minus'. Which sign stores a value?
needless step | extra step | has a step that the calculation does not need | What is $ for? Set your method beside the statement: does it ask for that?
overlap | wrong formula | adds two chances as if they could never both apply | Can $ come out above 1? Those who count in the first must not be counted again in the second.
formula | wrong formula | is where it goes wrong | It may be more than one slip, or another method. Set it beside the statement: is it the same calculation?
continuous | wrong formula | compounds a rate continuously | With `exp`, $ acts at every instant. Does the formula apply it once a year?
not kept | unused result | works out a result and does not keep it | Nothing changes unless the result is stored. Where should it go?
never used | unused result | works out $, which nothing uses | Where did you mean to use it?
not returned | no return | works out a result and does not return it | How does a function hand its result back?
no return | no return | is where your function ends, without returning anything | What should it hand back when it gets this far?
print for return | print for return | prints the result, and does not return it | `print` only shows a value. How does a function hand one back?
continuation | continuation line | starts with $, so Python reads it as a line of its own | Its terms are worked out and thrown away. How do you keep a formula together over several lines?
after the loop | indentation | runs only after the loop has ended | Which lines should repeat? Indentation decides.
before the loop | not repeated | runs only before the loop starts | Should it be done afresh on each turn?
inside the loop | indentation | runs on every turn of the loop | Should it repeat, or run once? Its place and indentation decide.
return in loop | return in a loop | returns before the loop has finished | `return` ends the function at once. Has every turn been taken by then?
indented | indentation | is in the wrong block | In which cases should it run? Indentation decides.
order of lines | order of lines | runs at the wrong moment | Go through these lines by hand. Is each value used before it changes, or after?
order of tests | order of lines | makes its test too early | The first test that holds is the one taken. Can a later one ever be reached?
extra line | extra line | does something that does not belong | What does it change, and does the statement ask for that?
leaves the loop | break or continue | leaves the loop in the wrong way | Should the loop stop here, or go on to its next turn?
carries on | missing break | lets the loop carry on afterwards | What do later turns do, once you have found what you want?
if or elif | if or elif | mixes up `if` and `elif` | Can both this branch and the one before it apply? Should they?
if for while | if for while | tests only once | Is once always enough?
while for if | if for while | repeats what should happen once | Should $ be tested again and again?
scaled probability | rate or probability | scales a probability as if it were a rate | Can $ come out above 1, or fail to add up over several periods? Think of those who do not have the event.
amount for share | wrong operator | treats a share as an amount | In $, is the change a fixed amount, or a share of what is there?
share for amount | wrong operator | treats an amount as a share | In $, is the change a share of what is there, or a fixed amount?
and or | wrong condition | mixes up `and` and `or` | In $, must both tests hold, or is one enough?
extra condition | wrong condition | has a test that does not belong | Does the statement ask for $ here?
missing condition | wrong condition | has a test that leaves a case out | Go through $ by hand on the input below. What else must be tested?
changed while looping | changed while looping | loops over something that the loop itself changes | When items are taken out of $ or added, the loop loses its place.
label or position | wrong index | mixes up labels and positions | Does $ go by label or by position, and which do you have?
square for round | wrong brackets | has the wrong kind of brackets | Square brackets pick an entry. How do you call a function, as in $?
missing key | missing key | looks up a key that may not be there yet | What is $ the first time that key comes up?
one too many | off by one | takes in an entry that it should leave out | Look at the first and last entries of $. Does each belong here?
reversed | wrong order | has things in reverse order | Which end of $ should come first?
lined up | rows and columns | lines up two arrays the wrong way | Print the shape of $. Should its values go down the rows, or along the columns?
parameter order | wrong order | lists its arguments in the wrong order | In what order does the statement give them to $?
name reused | wrong variable | gives the loop a name that is already in use | What becomes of the earlier $?
argument replaced | wrong variable | stores a new value under the name of an argument | On the next turn, is $ still what your function was given?
left over | wrong variable | uses a loop's variable after the loop has ended | By then $ is simply the last one that the loop went through. Which name holds what you were looking for?
not complete | order of lines | uses $ while the loop is still building it | What does it hold on the first turn? Is that the value that you need?
returned | wrong result | hands back the wrong result for this case | When the code reaches $, what should the answer be?
extra list | wrong type | has a list where it needs what is in it | Are the outer brackets of $ wanted?
item for list | wrong type | mixes up an item and a list of items | Is $ one item, or several? Only a list can be joined to a list.
comma in a number | wrong number | has a comma in a number | Python reads a comma as 'and another value'. Decimals take a point, and thousands take nothing.
missing * | wrong operator | leaves out a multiplication sign | Brackets straight after $ ask Python to call it as a function.
not a function | wrong brackets | calls something that is not a function | $ is a value already. Does it need round brackets?
list does not grow | wrong index | stores past the end of a list | $ does not grow by itself. How do you add to a list?
empty case | missing case | does not allow for $ being empty | What should the answer be when there is nothing in it?
zero case | missing case | does not allow for $ being 0 | It divides by zero then. What should the answer be in that case?
first equal | wrong index | looks up a position by its value | $ finds the first item that is equal. What if the same value comes twice?
comma for colon | wrong slice | has a comma where a slice needs a colon | In $, a comma asks for a row and a column. How do you ask for a run of entries?
special case | missing case | does not allow for the smallest $ | Go through the smallest case by hand. What should the answer be, and where does the code stop?
not updated | missing step | goes on with the old value of $ | When should it change, and which line changes it?
missing last | missing step | leaves $ one item short | When this loop ends, has the last item been added?
no start | starting value | uses $ before it has a value | What should it be before the first turn?
never filled | missing step | makes $, and a part of it is never filled in | Which entries still hold what they started with? Look at the first row and the last.
never set | missing step | leaves an entry of $ as it was | Go through the statement again. What else must be set?
new value for old | order of lines | uses $ after it has changed | Do you need its old value here, or its new one?
shared default | no copy | has a default that every call shares | $ is made once, so it remembers earlier calls.
extra loop | extra line | starts a loop that does not belong | What does it change, and does the statement ask for that?
one pass | wrong loop | goes through the items only once | Is the job always finished after one pass?
not taken out | missing step | takes an item and leaves it in $ | What will the next turn find there?
tuple changed | wrong type | changes $, which can be a tuple | A tuple cannot be changed. How can you get a list to work on?
one kind of empty | wrong condition | recognises only one kind of empty sequence | An empty list is not equal to an empty tuple. What else does $ need to allow for?
hides a function | wrong variable | calls a function whose name you have given to a variable | Python can no longer find its own $. What else could you call your variable?
no recursion | missing step | uses the smaller case itself, and not the answer to it | What should be done with $ first?
missing letter | wrong label | leaves something out of a piece of text | Does $ hold every character that counts?
fixed size | typed-in number | writes out a fixed number of values | $ has the same length whatever the input. What if there are more, or fewer?
chained | rows and columns | uses one pair of brackets after another | In $, each pair picks rows again, from what the one before left. How do you pick along several axes at once?
block | wrong index | takes a whole block of entries | $ is every one of those rows in every one of those columns. Which entries do you mean?
several entries | wrong brackets | asks for a row and a column of something that has no columns | In $, the comma separates axes. How do you pick several entries?
flattens | wrong function | joins rows into one long run of values | Without an axis, $ flattens what it is given. How do you stack rows?
missing axis | missing index | gives fewer positions than the array has axes | Print the shape of what $ picks from. Which axis is each of your positions taken to be?
R's minus | wrong index | picks the last entry alone | In R, `-1` leaves out the first entry. In Python, $ takes only the last. Which entries do you need?
wrong whole | wrong formula | takes a part away from 1, where the whole is something else | What is it a part of?
between | wrong condition | chains two comparisons on a whole array | $ works only for a single number. How are two tests of an array combined?
taken off | wrong formula | takes a rate off, where it should divide | Taking 10% off gives 0.9, and dividing by 1.1 gives 0.909. Which does $ do, and which do you need?
list for tuple | wrong type | has a list where Python wants a tuple | $ is in square brackets. Which kind makes a tuple?
rows only | rows and columns | cuts the rows, and keeps every column | What shape is $, and what shape do you need?
only the last | = for += | overwrites $ on every turn | Only the last turn's value is left. How do you keep them all?
not always set | missing case | starts a test that gives $ a value only in some cases | What should it be when none of these branches is taken?
compared whole | wrong comparison | compares the wrong things | Text, lists and tuples are compared in dictionary order. What about them should $ compare?
decimal position | wrong type | picks an entry by a decimal number | A position must be a whole number, and $ is not. `/` and `np.zeros` both give decimals.
ratio compared | wrong comparison | compares a ratio whose bottom may not be positive | What happens to the comparison when $ is negative, or zero?
loop variable | unused result | stores its result in the loop's own variable | The next turn replaces $, and the list that it came from stays as it was.
every pair | wrong loop | pairs every item with every other | A loop inside a loop goes through all of $ on each outer turn. Should each item meet only its own partner?
missing comma | missing comma | lacks a comma between two items | Without one, Python reads the brackets that come next as a part of this item.
and for comma | missing comma | joins two results with `and` | `and` gives only one of them. How do you hand back two?
simple interest | wrong formula | adds the same amount in each period, where it should compound | In $, each period should build on the one before. Which operation repeats a multiplication?
one for all | return in a loop | gives its answer as soon as one item passes its test | Is one enough, or must every item pass?
own random numbers | random numbers | draws random numbers of its own | $ gives new ones on every run. Where should they come from?
stray comma | stray comma | ends with a comma | A comma after $ makes a tuple that holds it.
never changes | endless loop | starts a loop that never ends | What changes $ from one turn to the next?
"""

WORDINGS = {
    kind: Wording(*rest)
    for kind, *rest in (line.split(" | ") for line in _TABLE.strip().split("\n"))
}


def filled(text: str, about: str) -> str:
    """Long code is already quoted in the headline, so it is cut short."""
    about = " ".join(about.split())
    return text.replace("$", f"`{about if len(about) <= 60 else about[:57] + '...'}`")
