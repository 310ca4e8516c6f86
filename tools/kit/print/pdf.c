#include "kit/print/pdf.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_DICTIONARY = 512 };

/* Copies the text between the last occurrence of `opening` and the next ">>". */
static bool copy_dictionary(const char *pdf, size_t size, const char *opening, char text[MAX_DICTIONARY]) {
    const char *end = pdf + size, *start = NULL;
    for (const char *at = pdf; (at = memmem(at, (size_t)(end - at), opening, strlen(opening)));)
        start = at += strlen(opening);
    const char *close = start ? memmem(start, (size_t)(end - start), ">>", 2) : NULL;
    return close && snprintf(text, MAX_DICTIONARY, "%.*s", (int)(close - start), start) < MAX_DICTIONARY;
}

static long number_after(const char *text, const char *key) {
    const char *at = strstr(text, key);
    return at ? strtol(at + strlen(key), NULL, 10) : 0;
}

bool gn_pdf_forbid_scaling(const char *pdf, size_t size, FILE *stream) {
    enum { TAIL = 40 };
    char trailer[MAX_DICTIONARY], catalogue[MAX_DICTIONARY], opening[64], tail[TAIL + 1];
    if (size < TAIL || !copy_dictionary(pdf, size, "trailer\n<<", trailer))
        return false;
    snprintf(tail, sizeof tail, "%.*s", TAIL, pdf + size - TAIL);
    const long root = number_after(trailer, "/Root"), previous = number_after(tail, "startxref");
    snprintf(opening, sizeof opening, "\n%ld 0 obj\n<<", root);
    if (!previous || !copy_dictionary(pdf, size, opening, catalogue) || strstr(catalogue, "<<"))
        return false;
    const int length =
        fprintf(stream, "%s%s   /Version /1.6\n   /ViewerPreferences << /PrintScaling /None >>\n>>\nendobj\n",
                opening + 1, catalogue);
    return length > 0 && fprintf(stream,
                                 "xref\n0 1\n0000000000 65535 f \n%ld 1\n%010zu 00000 n \ntrailer\n<<%s   "
                                 "/Prev %ld\n>>\nstartxref\n%zu\n%%%%EOF\n",
                                 root, size, trailer, previous, size + (size_t)length) > 0;
}
