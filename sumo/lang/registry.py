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
    "files": "print prompt read write open close read_text",
    "graphs": "apply identify rewrite rewriting strict homographs normalize best paths path_count"
    " echoes"
    " prune forward backward fewest attaching",
    "documents": "children parents has wanted is_empty t_sort",
    "items": "symbols",
    "costs": "model connections",
    "lookups": "matching",
    "constructors": "sumo graph node trans item attribute path relation wfst",
    "editing": "add delete each filter map",
    "levels": "apply identify rewrite extract read_sumo write_sumo",
    "rules": "rule grammar add",
    "machines": "lookup lookdown determinize minimize rm_epsilon trim push complete equivalent"
    " reverse best prune paths path_count random signature total_weight semiring is_empty t_sort"
    " read_wfst write_wfst",
    "sources": "package_file package_files read_words read_table read_dela read_sqlite read_data"
    " read_lexc",
    "tables": "table rows column convert concat prefer join distinct group rename_columns"
    " copy_columns fill_columns drop_columns keep_rows drop_rows rewrite_column translate_column"
    " costs",
    "lexicons": "lexicon inflect lookup generate table sizes",
}

# Class -> the name of its type in scripts, and its `Members` if it has any. Subclasses count too.
CLASSES: dict[str, tuple[str, str | None]] = {
    "builtins:NoneType": ("nil", None),
    "builtins:bool": ("boolean", None),
    "builtins:int": ("number", None),
    "builtins:float": ("number", None),
    "builtins:str": ("string", "sumo.lang.access:SEQUENCE"),
    "builtins:list": ("array", "sumo.lang.access:ARRAY"),
    "builtins:tuple": ("array", "sumo.lang.access:SEQUENCE"),
    "builtins:dict": ("struct", "sumo.lang.access:STRUCT"),
    "sumo.lang.sets:Set": ("set", "sumo.lang.access:SET"),
    "sumo.lang.types:Type": ("type", "sumo.lang.access:TYPE"),
    "sumo.lang.scope:Namespace": ("namespace", "sumo.lang.access:NAMESPACE"),
    "sumo.lang.functions:Callable": ("function", None),
    "sumo.lang.library.files:File": ("file", None),
    "sumo.doc.document:Document": ("sumo", "sumo.lang.library.documents:SUMO"),
    "sumo.lang.library.documents:Levels": ("levels", "sumo.lang.library.documents:LEVELS"),
    "sumo.doc.document:Level": ("level", "sumo.lang.library.documents:LEVEL"),
    "sumo.lang.library.documents:Related": ("relation", "sumo.lang.library.documents:RELATION"),
    "sumo.lang.library.structures:Expression": ("sumo", "sumo.lang.library.structures:STRUCTURE"),
    "sumo.lang.library.structures:Layers": ("levels", "sumo.lang.library.structures:LAYERS"),
    "sumo.lang.library.structures:LayerView": ("level", "sumo.lang.library.structures:LAYER"),
    "sumo.doc.graph:Graph": ("graph", "sumo.lang.library.documents:GRAPH"),
    "sumo.doc.items:Item": ("item", "sumo.lang.library.items:ITEM"),
    "sumo.lang.library.items:ItemPath": ("path", "sumo.lang.library.items:PATH"),
    "sumo.lang.library.items:Node": ("node", "sumo.lang.library.items:NODE"),
    "sumo.lang.library.items:Attribute": ("attribute", "sumo.lang.library.items:ATTRIBUTE"),
    "sumo.doc.stage:Stage": ("grammar", "sumo.lang.library.rules:GRAMMAR"),
    "sumo.doc.lookup:Lookup": ("lookup", None),
    "sumo.wfst.machine:Machine": ("wfst", "sumo.lang.library.machines:MACHINE"),
    "sumo.wfst.search:Path": ("path", "sumo.lang.library.machines:PATH"),
    "sumo.lang.library.machines:State": ("state", "sumo.lang.library.machines:STATE"),
    "sumo.lang.library.machines:Arc": ("arc", "sumo.lang.library.machines:ARC"),
    "sumo.formats.tables.table:Table": ("table", "sumo.lang.library.tables:TABLE"),
    "sumo.doc.lexicon:Lexicon": ("lexicon", "sumo.lang.library.lexicons:LEXICON"),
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
    "sumo": "sumo.lang.library.algebra:on_structures",
    "graph": "sumo.lang.library.algebra:on_graphs",
    "level": "sumo.lang.library.algebra:on_graphs",
    "wfst": "sumo.lang.library.algebra:on_machines",
}

# Option -> its type.
OPTIONS = {
    "chunk": "string",
    "batch": "boolean",
    "encodings": "array string",
    "tokens": "string",
    "words": "string",
    "sentences": "string",
    "entities": "string",
    "misc": "array string",
    "joined": "array string",
    "hidden": "array string",
    "semiring": "string",
}


def load(where: str) -> Any:
    module, _, attribute = where.partition(":")
    return getattr(import_module(module), attribute)
