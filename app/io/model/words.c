#include "io/model/words.h"

#include <locale.h>
#include <stdlib.h>

#include "io/text.h"

static bool is_blank(char letter) {
    return letter == ' ' || letter == '\t' || letter == '\f' || letter == '\v';
}

static char *skip_blanks(char *text) {
    while (is_blank(*text))
        text++;
    return text;
}

static char *end_of_word(char *text) {
    while (*text && !is_blank(*text))
        text++;
    return text;
}

char *gn_take_line(char **cursor) {
    char *line = *cursor, *end = line + strcspn(line, "\r\n");
    if (!*line)
        return NULL;
    *cursor = end + (end[0] == '\r' && end[1] == '\n' ? 2 : end[0] != '\0');
    *end = '\0';
    return line;
}

char *gn_take_word(char **cursor) {
    char *word = skip_blanks(*cursor), *end = end_of_word(word);
    *cursor = *end ? end + 1 : end;
    *end = '\0';
    return word;
}

char *gn_take_rest(char **cursor) {
    char *text = skip_blanks(*cursor), *end = text + strlen(text);
    *cursor = end;
    while (end > text && is_blank(end[-1]))
        end--;
    if (end - text >= 2 && *text == '"' && strchr(text + 1, '"') == end - 1)
        text++, end--;
    *end = '\0';
    return text;
}

bool gn_take_number(char **cursor, double *value) {
    char *word = skip_blanks(*cursor), *end = end_of_word(word), *stop;
    /* A comma that follows a number, or a comment that touches it, is no part of it. */
    char *hash = memchr(word, '#', (size_t)(end - word));
    end = hash && !(hash > word && hash[-1] == '.') ? hash : end;
    const char *last = end > word && end[-1] == ',' ? end - 1 : end;
    char *comma = memchr(word, ',', (size_t)(last - word));
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!plain)
        return false;
    if (comma)
        *comma = '.';
    const double number = strtod_l(word, &stop, plain);
    if (comma)
        *comma = ',';
    freelocale(plain);
    if (stop == word || stop != last)
        return false;
    *value = number;
    *cursor = end;
    return true;
}

int gn_take_numbers(char **cursor, int most, double *values) {
    int count = 0;
    while (count < most && gn_take_number(cursor, &values[count]))
        count++;
    return count;
}

gn_name gn_name_from_file(const char *text) {
    char unicode[GN_NAME_SIZE];
    gn_text_to_utf8(text, unicode, sizeof unicode);
    return gn_name_of(unicode);
}
