"""The tables through which the rest of Sumo extends the language.

Each names its code as "module:attribute", which is imported when a script first needs it.
"""

from importlib import import_module
from typing import Any

# Module of `sumo.lang.library` -> its built-ins, each declared there with `@builtin`. A name may be
# in several modules: a call takes the first whose parameters fit its arguments.
BUILTINS = {
    "numbers": "abs cos sin int log exp sqrt rand seed min max round number",
    "strings": "string split lower upper replace trim normalize",
    "arrays": "pop push shift unshift splice reverse sort join map filter reduce add delete each",
    "input_output": "print prompt read write open close read_text imported",
    "graphs": "apply identify rewrite rewriting strict homographs normalize best paths path_count"
    " echoes lines value_of"
    " prune forward backward fewest attaching",
    "documents": "children parents has wanted later is_empty t_sort",
    "item_members": "symbols",
    "costs": "model connections spanning chosen previous",
    "learning": "learned entries guesser splitter backing",
    "lookups": "matching",
    "constructors": "sumo graph node trans item attribute path relation wfst",
    "changes": "add delete each filter map",
    "levels": "apply identify rewrite extract read_sumo write_sumo",
    "grammar_values": "rule grammar add",
    "machines": "lookup lookdown determinize minimize rm_epsilon trim push complete equivalent"
    " reverse best prune paths path_count random signature total_weight semiring is_empty t_sort"
    " write_wfst",
    "sources": "package_file package_files read_words read_table read_dela read_sqlite read_data"
    " read_lexc read_wfst",
    "other_dictionaries": "read_dictionary",
    "tables": "table rows column convert concat prefer join distinct group rename_columns"
    " copy_columns fill_columns drop_columns keep_rows drop_rows rewrite_column translate_column"
    " costs",
    "lexicons": "lexicon inflect lookup generate table sizes prefer concat without",
}

# Class -> the name of its type in scripts, and its `Members` if it has any. Subclasses count too.
CLASSES: dict[str, tuple[str, str | None]] = {
    "builtins:NoneType": ("nil", None),
    "builtins:bool": ("boolean", None),
    "builtins:int": ("number", None),
    "builtins:float": ("number", None),
    "builtins:str": ("string", "sumo.lang.interpreter.access:SEQUENCE"),
    "builtins:list": ("array", "sumo.lang.interpreter.access:ARRAY"),
    "builtins:tuple": ("array", "sumo.lang.interpreter.access:SEQUENCE"),
    "builtins:dict": ("struct", "sumo.lang.interpreter.access:STRUCT"),
    "sumo.lang.interpreter.sets:Set": ("set", "sumo.lang.interpreter.access:SET"),
    "sumo.lang.interpreter.types:Type": ("type", "sumo.lang.interpreter.access:TYPE"),
    "sumo.lang.interpreter.scope:Namespace": (
        "namespace",
        "sumo.lang.interpreter.access:NAMESPACE",
    ),
    "sumo.lang.interpreter.functions:Callable": ("function", None),
    "sumo.lang.library.input_output:File": ("file", None),
    "sumo.doc.document:Document": ("sumo", "sumo.lang.library.documents:SUMO"),
    "sumo.lang.library.documents:Levels": ("levels", "sumo.lang.library.documents:LEVELS"),
    "sumo.doc.document:Level": ("level", "sumo.lang.library.documents:LEVEL"),
    "sumo.doc.document:Pending": ("pending", None),
    "sumo.lang.library.documents:Related": ("relation", "sumo.lang.library.documents:RELATION"),
    "sumo.lang.library.structures:Expression": ("sumo", "sumo.lang.library.structures:STRUCTURE"),
    "sumo.lang.library.structures:Layers": ("levels", "sumo.lang.library.structures:LAYERS"),
    "sumo.lang.library.structures:LayerView": ("level", "sumo.lang.library.structures:LAYER"),
    "sumo.doc.core.graph:Graph": ("graph", "sumo.lang.library.documents:GRAPH"),
    "sumo.doc.items:Item": ("item", "sumo.lang.library.item_members:ITEM"),
    "sumo.lang.library.item_members:ItemPath": ("path", "sumo.lang.library.item_members:PATH"),
    "sumo.lang.library.item_members:Node": ("node", "sumo.lang.library.item_members:NODE"),
    "sumo.lang.library.item_members:Attribute": (
        "attribute",
        "sumo.lang.library.item_members:ATTRIBUTE",
    ),
    "sumo.doc.core.step:Step": ("grammar", "sumo.lang.library.grammar_values:GRAMMAR"),
    "sumo.doc.lexicon.lookup:Lookup": ("lookup", None),
    "sumo.doc.identify.rules:ValueOf": ("copied", None),
    "sumo.wfst.machine:Machine": ("wfst", "sumo.lang.library.machines:MACHINE"),
    "sumo.wfst.pathfinding:Path": ("path", "sumo.lang.library.machines:PATH"),
    "sumo.lang.library.machines:State": ("state", "sumo.lang.library.machines:STATE"),
    "sumo.lang.library.machines:Arc": ("arc", "sumo.lang.library.machines:ARC"),
    "sumo.formats.tables.table:Table": ("table", "sumo.lang.library.tables:TABLE"),
    "sumo.doc.lexicon.lexicon:Lexicon": ("lexicon", "sumo.lang.library.lexicons:LEXICON"),
    "sumo.doc.lexicon.transducer_lexicon:TransducerLexicon": (
        "lexicon",
        "sumo.lang.library.lexicons:LEXICON",
    ),
}

# Other names of types.
ALIASES = {
    "bool": "boolean",
    "weight": "number",
    "handle": "string",
    "symbol": "string",
    "trans": "item",
    "rule": "grammar",
}

# Type -> `operate(node, operands, scope)`, for a pattern operator with an operand of that type. It
# returns NotImplemented to have its operands taken as machines. The entry for "wfst" gets what
# takes machines and gives no machine: `A ^: B`, `$A,2`, and `<$T>` or `[$T]` on a transducer.
OPERATORS: dict[str, str] = {
    "lexicon": "sumo.lang.library.lookups:operate",
    "lookup": "sumo.lang.library.lookups:operate",
    "sumo": "sumo.lang.library.structure_operators:on_structures",
    "graph": "sumo.lang.library.structure_operators:on_graphs",
    "level": "sumo.lang.library.structure_operators:on_graphs",
    "wfst": "sumo.lang.library.structure_operators:on_machines",
}

# Option -> its type.
OPTIONS = {
    "chunk": "string",
    "batch": "boolean",
    "tests": "array string",
    "encodings": "array string",
    "tokens": "string",
    "words": "string",
    "sentences": "string",
    "entities": "string",
    "misc": "array string",
    "joined": "array string",
    "hidden": "array string",
    "paradigms": "lexicon|table|function|array",
    "lemmas": "table",
    "semiring": "string",
    "train": "array string",
    "dev": "array string",
}


def load(where: str) -> Any:
    module, _, attribute = where.partition(":")
    return getattr(import_module(module), attribute)
