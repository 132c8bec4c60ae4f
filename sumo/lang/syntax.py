"""The Lark grammar of scripts. `sumo.lang.scanner` defines the terminals in capitals."""

GRAMMAR = r"""
script: _statement*
whole_pattern: pattern

// Statements

_statement: _simple SEMICOLON | SEMICOLON | grammar | constraints | defun | branch | loop | foreach
_simple: _step | define | declare | deftype | jump | import_file | setting | test | do_while
_step: assign | evaluate

block: "{" _statement* "}"
define: DEFINED "=" pattern
assign: expression "=" expression
evaluate: expression
declare: NAME ("," NAME)* ":" type ("=" expression)?
deftype: "deftype" NAME type
defun: "defun" NAME fields ("returns" type)? block
jump: JUMP (expression | "(" ")")?
import_file: IMPORT STRING ("as" NAME)?
setting: SETTING NAME "=" expression
test: TEST STRING VERB pattern (ON STRING)?

branch: "if" expression ("then" | "do")? block ("else" (block | branch))?
loop: "while" expression "do"? block -> while_loop
    | "for" "(" step SEMICOLON maybe SEMICOLON step ")" "do"? block -> for_loop
do_while: "do" block "while" expression
foreach: "foreach" (NAME | VARIABLE) "in" expression "do"? block
step: _step?
maybe: expression?

type: NAME (type | fields)?
fields: "(" (field ("," field)*)? ")"
field: NAME (":" type)?

grammar: GRAMMAR NAME RULES pattern? "}"
constraints: CONSTRAINTS NAME "{" ((forbid | test)? SEMICOLON)* "}"
forbid: "forbid" (NAME | STRING) cost ":" pattern exception block?
cost: ("/" weight)?
exception: (EXCEPT pattern)?

// Patterns and grammars, loosest first. They share their rules because a bracket may open either.

?pattern: compose (PRIORITY compose)*
?compose: parallel (("%" | "%+") parallel)*
?parallel: rule (",," rule)*
?rule: intersection
    | (RULE NAME "=")? replacements contexts conditions actions -> rewrite
replacements: replacement ("," replacement)*
replacement: intersection (ARROW | VARIABLE_ARROW) intersection
contexts: ("||" context (("," | ALSO) context)*)?
context: intersection? "_" intersection?
conditions: (CONDITIONS (expression (SEMICOLON | ","))* "}")?
actions: (ACTIONS _statement* "}")?

?intersection: difference ("&" difference)*
?difference: union (MINUS union)*
?union: tie ("|" tie)*
?tie: concat | tie (LOOSE_COLON | "^:") concat -> product
?concat: repeated+
?repeated: pair
    | repeated ("*" | "+" | "?" | TIMES) -> repeat
    | repeated "/" weight -> weighted
?pair: prefixed
    | pair TIGHT_COLON prefixed -> product
    | prefixed TRAILING_COLON -> half_product
    | LEADING_COLON prefixed -> half_product
    | LONE_COLON -> half_product
?prefixed: item | ("!" | "^" | "~") prefixed -> prefix
?item: atom
    | item LEVEL -> level
    | item "@" one_attribute -> attributed
    | item ATTRIBUTES (attribute ("," attribute)*)? "}" -> attributed
?atom: _leaf | SYMBOL -> symbol | PROPERTY -> property | "#" -> edge
    | ("(" | REGEX) pattern ")" -> group
    | "<" pattern ">" -> explode
_leaf: quoted | any_symbol | matched | variable | pattern_call | compress
quoted: STRING
any_symbol: "."
matched: "..."
variable: PATH
pattern_call: CALL arguments ")"
compress: "[" pattern "]"

weight: SIGNED | variable | pattern_call | "(" expression ")"
one_attribute: _attribute_name comparator _value -> attribute
attribute: _attribute_name comparator _listed ("|" _listed)*
    | "!"? "..." -> closure
_attribute_name: WORD | STRING
comparator: "=" "!"? | "!="
_value: _leaf | word | interval
_listed: _value | value_of
value_of: variable "@" _attribute_name
word: WORD
interval: INTERVAL

// Control expressions, loosest first

?expression: disjunction | disjunction ("=>" | "<=>") expression -> binary
?disjunction: exclusion | disjunction "|" exclusion -> binary
?exclusion: conjunction | exclusion "^" conjunction -> binary
?conjunction: negation | conjunction "&" negation -> binary
?negation: comparison | "!" negation -> unary
?comparison: join (("==" | "!=" | "<" | "<=" | ">" | ">=" | "eq" | "in") join)*
?join: sum | join "#" sum -> binary
?sum: term | sum ("+" | MINUS) term -> binary
?term: factor | term ("*" | "/" | "%" | "\\") factor -> binary
?factor: power | (MINUS | "+" | "~") factor -> unary
?power: primary | primary "**" factor -> binary
?primary: NUMBER -> number | STRING -> string | (NAME | VARIABLE) -> name
    | "(" expression ")" -> bracketed
    | REGEX pattern ")" -> regex
    | "[" arguments "]" -> array
    | "{" (NAME "=" expression ("," NAME "=" expression)* ","?)? "}" -> struct
    | primary "(" arguments ")" -> call
    | primary "." NAME -> member
    | primary "@" _attribute_name -> attribute_of
    | primary "[" expression "]" -> index
    | primary "[" maybe ".." maybe "]" -> slice
    | primary SELECT expression "}" -> select
arguments: (expression ("," expression)* ","?)?

%declare NAME VARIABLE DEFINED PATH CALL REGEX SYMBOL WORD STRING PROPERTY NUMBER SIGNED INTERVAL
%declare JUMP IMPORT SETTING TEST VERB ON GRAMMAR CONSTRAINTS EXCEPT RULE
%declare SEMICOLON RULES PRIORITY ALSO CONDITIONS ACTIONS ATTRIBUTES SELECT
%declare ARROW VARIABLE_ARROW MINUS TIMES LEVEL
%declare TIGHT_COLON LEADING_COLON TRAILING_COLON LOOSE_COLON LONE_COLON
"""
