/* Splits the text formats of models (OBJ, MTL, PLY and STL) into lines, words and numbers. Each function
 * moves a cursor past what it takes. Thread-safe for separate texts. */
#pragma once

#include "core/name.h"

/* Returns the next line, which it ends with a NUL in place, or NULL at the end of the text. */
char *gn_take_line(char **cursor);

/* Returns the next word, which it ends with a NUL in place. The word is empty at the end of the line. */
char *gn_take_word(char **cursor);

/* Returns the rest of the line, without the blanks or the quotes around it. */
char *gn_take_rest(char **cursor);

/* Takes the next word if it is a number, with a point or a comma before its decimals, in any locale. */
bool gn_take_number(char **cursor, double *value);

/* Takes up to `most` numbers, and returns how many there were. The other values stay as they are. */
int gn_take_numbers(char **cursor, int most, double *values);

/* Returns a name from a file that may be in UTF-8 or in Windows-1252. */
gn_name gn_name_from_file(const char *text);
