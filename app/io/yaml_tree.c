#include "io/yaml_tree.h"

#include <locale.h>
#include <stdlib.h>
#include <string.h>

#include <yaml.h>

typedef struct {
    cJSON
        *open[GN_MAX_YAML_DEPTH + 1]; /* The collections that have not ended. The first holds the document. */
    int depth;
    char *key;      /* The key whose value comes next, or NULL. */
    locale_t plain; /* A library's caller may have set a locale with decimal commas. */
} builder;

static cJSON *item_of_scalar(const builder *work, const char *text, bool is_quoted) {
    if (is_quoted)
        return cJSON_CreateString(text);
    if (!text[0] || strcmp(text, "~") == 0 || strcasecmp(text, "null") == 0)
        return cJSON_CreateNull();
    if (strcasecmp(text, "true") == 0 || strcasecmp(text, "false") == 0)
        return cJSON_CreateBool(strcasecmp(text, "true") == 0);
    const char *unsigned_text = text + (text[0] == '-' || text[0] == '+');
    const bool is_special = strcasecmp(unsigned_text, ".nan") == 0 || strcasecmp(unsigned_text, ".inf") == 0;
    char *end = NULL;
    const double number = strtod_l(is_special ? unsigned_text + 1 : text, &end, work->plain);
    return *end ? cJSON_CreateString(text)
                : cJSON_CreateNumber(is_special && text[0] == '-' ? -number : number);
}

/* Adds an item, and takes ownership of it. */
static bool add(builder *work, cJSON *item, gn_error *error) {
    cJSON *parent = work->open[work->depth];
    const bool ok =
        work->key ? cJSON_AddItemToObject(parent, work->key, item) : cJSON_AddItemToArray(parent, item);
    free(work->key);
    work->key = NULL;
    if (!ok)
        cJSON_Delete(item);
    return ok || gn_fail(error, "out of memory");
}

static bool take_event(builder *work, const yaml_event_t *event, gn_error *error) {
    const yaml_event_type_t type = event->type;
    const bool opens = type == YAML_SEQUENCE_START_EVENT || type == YAML_MAPPING_START_EVENT;
    if (type == YAML_SEQUENCE_END_EVENT || type == YAML_MAPPING_END_EVENT)
        work->depth--;
    if (!opens && type != YAML_SCALAR_EVENT && type != YAML_ALIAS_EVENT)
        return true;
    const char *text = type == YAML_SCALAR_EVENT ? (const char *)event->data.scalar.value : "*";
    if (cJSON_IsObject(work->open[work->depth]) && !work->key) {
        if (opens)
            return gn_fail(error, "line %zu has a key that is not a word", event->start_mark.line + 1);
        return (work->key = gn_duplicate(text, strlen(text) + 1, 1, error)) != NULL;
    }
    if (!opens)
        return add(
            work,
            item_of_scalar(work, text,
                           type == YAML_ALIAS_EVENT || event->data.scalar.style != YAML_PLAIN_SCALAR_STYLE),
            error);
    if (work->depth == GN_MAX_YAML_DEPTH)
        return gn_fail(error, "is nested deeper than the limit of %d", GN_MAX_YAML_DEPTH);
    cJSON *collection = type == YAML_SEQUENCE_START_EVENT ? cJSON_CreateArray() : cJSON_CreateObject();
    if (!add(work, collection, error))
        return false;
    work->open[++work->depth] = collection;
    return true;
}

static bool build(builder *work, yaml_parser_t *parser, const char *text, gn_error *error) {
    yaml_parser_set_input_string(parser, (const unsigned char *)text, strlen(text));
    bool ok = true;
    for (bool has_ended = false; ok && !has_ended;) {
        yaml_event_t event;
        if (!yaml_parser_parse(parser, &event))
            return parser->error == YAML_READER_ERROR
                       ? gn_fail(error, "it is not text in UTF-8")
                       : gn_fail(error, "line %zu is not valid YAML or JSON", parser->problem_mark.line + 1);
        has_ended = event.type == YAML_DOCUMENT_END_EVENT || event.type == YAML_STREAM_END_EVENT;
        ok = take_event(work, &event, error);
        yaml_event_delete(&event);
    }
    return ok && (work->open[0]->child || gn_fail(error, "it is empty"));
}

cJSON *gn_yaml_parse(const char *text, gn_error *error) {
    builder work = {.open = {cJSON_CreateArray()}, .plain = newlocale(LC_ALL_MASK, "C", (locale_t)0)};
    yaml_parser_t parser;
    cJSON *document = NULL;
    if (work.open[0] && work.plain && yaml_parser_initialize(&parser)) {
        if (build(&work, &parser, text, error))
            document = cJSON_DetachItemFromArray(work.open[0], 0);
        yaml_parser_delete(&parser);
    } else {
        gn_error_set(error, "out of memory");
    }
    if (work.plain)
        freelocale(work.plain);
    free(work.key);
    cJSON_Delete(work.open[0]);
    return document;
}
