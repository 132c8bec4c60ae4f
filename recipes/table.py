"""The recipe of each computed file that ships. A file comes after those that its recipe reads."""

from recipes import arabic, english, french, unspaced

RECIPES = [*english.RECIPES, *french.RECIPES, *arabic.RECIPES, *unspaced.RECIPES]
