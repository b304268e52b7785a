/* Pegasus DAX: <job>s that list the files they use, then each <child> with its <parent>s. */
#include "formats/limits.h"
#include "tools/import/ascii.h"
#include "tools/import/decimal.h"
#include "tools/import/workflow.h"

#include <expat.h>
#include <math.h>
#include <stdlib.h>

struct dax {
    struct draft *draft;
    XML_Parser parser;
    bool is_counting; /* keeps nothing */
    int status;
    int depth;
    size_t first_line;
    size_t silent_bytes; /* since expat last had something to tell */
    size_t job_count;
    size_t edge_count;
    struct workflow workflow;
    LIST_OF(jb_task) task_of_key;

    uint32_t job; /* the key of the open <job>, or JB_NO_NAME */
    size_t job_line;
    char *kind;
    double seconds;
    bool is_in_runtime; /* DAX 3 has it as the text of a <profile> */
    char runtime[128];
    bool is_in_child;
    uint32_t child;
};

static size_t line_of(const struct dax *dax)
{
    return dax->first_line + XML_GetCurrentLineNumber(dax->parser) - 1;
}

/* `status` is not located yet. */
static void stop_if(struct dax *dax, int status)
{
    if (status == 0)
        return;
    if (dax->job != JB_NO_NAME)
        jb_set_error("task \"%.200s\": %s", jb_names_text(&dax->workflow.keys, dax->job),
                     jb_last_error());
    dax->status = source_check(dax->draft->source, line_of(dax), status);
    XML_StopParser(dax->parser, XML_FALSE);
}

static const char *attribute(const char **attributes, const char *name)
{
    while (*attributes && !is_word(*attributes, name))
        attributes += 2;
    return *attributes ? attributes[1] : NULL;
}

static int read_key(struct dax *dax, const char **attributes, const char *name, uint32_t *key)
{
    const char *text = attribute(attributes, name);
    if (!text)
        return jb_fail(JB_ERROR_INVALID, "the attribute \"%s\" is missing", name);
    *key = jb_names_add(&dax->workflow.keys, text);
    if (*key == JB_NO_NAME)
        return jb_out_of_memory();
    return *key < dax->task_of_key.count ? 0 : LIST_APPEND(&dax->task_of_key, JB_NO_TASK);
}

/* Leaves `value` alone if there is no `text`. */
static int read_number(struct dax *dax, const char *key, const char *text, double *value)
{
    return text && *text ? decimal_read(value, key, text, dax->draft->source, line_of(dax)) : 0;
}

static int begin_job(struct dax *dax, const char **attributes)
{
    int status = jb_check_counts(++dax->job_count, 0);
    if (status || dax->is_counting || (status = read_key(dax, attributes, "id", &dax->job)))
        return status;
    if (dax->task_of_key.items[dax->job] != JB_NO_TASK)
        return jb_fail(JB_ERROR_INVALID, "duplicate id: an earlier task has it too");
    dax->task_of_key.items[dax->job] = (jb_task)(dax->job_count - 1);
    dax->job_line = line_of(dax);
    dax->seconds = NAN;
    const char *name = attribute(attributes, "name");
    free(dax->kind);
    dax->kind = name ? strdup(name) : NULL;
    if (name && !dax->kind)
        return jb_out_of_memory();
    return read_number(dax, "runtime", attribute(attributes, "runtime"), &dax->seconds);
}

static void end_job(struct dax *dax)
{
    const char *id = jb_names_text(&dax->workflow.keys, dax->job);
    dax->job = JB_NO_NAME;
    dax->status = draft_add_task(dax->draft, dax->job_line,
                                 &JB_TASK(.name = id, .kind = dax->kind, .seconds = dax->seconds));
    if (dax->status)
        XML_StopParser(dax->parser, XML_FALSE);
}

static int read_use(struct dax *dax, const char **attributes)
{
    const char *file = attribute(attributes, "file");
    const char *link = attribute(attributes, "link");
    file = file ? file : attribute(attributes, "name");
    if (!file || !link)
        return 0;
    struct file_use use = {.task = dax->task_of_key.items[dax->job],
                           .file = jb_names_add(&dax->workflow.files, file),
                           .bytes = NAN};
    int status = use.file == JB_NO_NAME
                     ? jb_out_of_memory()
                     : read_number(dax, "size", attribute(attributes, "size"), &use.bytes);
    use.bytes = draft_file_size(dax->draft, line_of(dax), file, use.bytes);
    if (status == 0 && (is_word(link, "input") || is_word(link, "inout")))
        status = LIST_APPEND(&dax->workflow.uses, use);
    use.is_output = true;
    if (status == 0 && (is_word(link, "output") || is_word(link, "inout")))
        status = LIST_APPEND(&dax->workflow.uses, use);
    return status;
}

static int read_parent(struct dax *dax, const char **attributes)
{
    int status = jb_check_counts(0, ++dax->edge_count);
    if (status || dax->is_counting)
        return status;
    struct dependency link = {.child = dax->child, .line = line_of(dax)};
    status = read_key(dax, attributes, "ref", &link.parent);
    return status ? status : LIST_APPEND(&dax->workflow.dependencies, link);
}

static int begin_element(struct dax *dax, const char *name, const char **attributes)
{
    if (dax->depth > JB_MAX_NESTING)
        return jb_fail(JB_ERROR_INVALID, "elements are nested more than %d deep", JB_MAX_NESTING);
    if (dax->depth == 1 && !is_word(name, "adag"))
        return jb_fail(JB_ERROR_INVALID, "this XML is not a DAX: it holds <%.100s>, not <adag>",
                       name);
    bool is_job = is_word(name, "job") || is_word(name, "dag") || is_word(name, "dax");
    if (dax->depth == 2 && is_job)
        return begin_job(dax, attributes);
    if (dax->depth == 2 && is_word(name, "child")) {
        dax->is_in_child = true;
        return dax->is_counting ? 0 : read_key(dax, attributes, "ref", &dax->child);
    }
    if (dax->depth == 3 && dax->is_in_child && is_word(name, "parent"))
        return read_parent(dax, attributes);
    if (is_word(name, "job") || is_word(name, "child") || is_word(name, "parent"))
        return jb_fail(JB_ERROR_INVALID, "<%s> is out of place; it belongs directly in <%s>", name,
                       is_word(name, "parent") ? "child" : "adag");
    if (dax->depth != 3 || dax->job == JB_NO_NAME)
        return 0;
    const char *key = is_word(name, "profile") ? attribute(attributes, "key") : NULL;
    dax->is_in_runtime = key && is_word(key, "runtime") && isnan(dax->seconds);
    dax->runtime[0] = '\0';
    return is_word(name, "uses") ? read_use(dax, attributes) : 0;
}

static void on_start(void *context, const char *name, const char **attributes)
{
    struct dax *dax = context;
    const char *colon = strchr(name, ':');
    dax->silent_bytes = 0;
    dax->depth++;
    if (dax->status == 0)
        stop_if(dax, begin_element(dax, colon ? colon + 1 : name, attributes));
}

static void on_end(void *context, const char *name)
{
    (void)name;
    struct dax *dax = context;
    if (dax->status == 0 && dax->is_in_runtime)
        stop_if(dax, read_number(dax, "runtime", dax->runtime, &dax->seconds));
    if (dax->status == 0 && dax->depth == 2 && dax->job != JB_NO_NAME)
        end_job(dax);
    dax->is_in_runtime = false;
    dax->is_in_child &= --dax->depth >= 2;
}

static void on_text(void *context, const char *text, int length)
{
    struct dax *dax = context;
    for (int k = 0; dax->status == 0 && dax->is_in_runtime && k < length; k++) {
        size_t used = strlen(dax->runtime);
        if (used == sizeof dax->runtime - 1)
            stop_if(dax, jb_fail(JB_ERROR_INVALID, "runtime is too long to be a number"));
        else if (!is_space(text[k]) || (used > 0 && !is_space(dax->runtime[used - 1])))
            memcpy(dax->runtime + used, (char[]){text[k], '\0'}, 2);
    }
}

/* Entities are declared only in a DTD. Without one, nothing can be loaded or multiplied. */
static void on_doctype(void *context, const char *name, const char *system_id,
                       const char *public_id, int has_internal_subset)
{
    (void)name;
    if (system_id || public_id || has_internal_subset)
        stop_if(context, jb_fail(JB_ERROR_INVALID, "a DTD and its entities are not read; a DAX "
                                                   "needs none, so remove the <!DOCTYPE>"));
}

static int parse(struct dax *dax)
{
    struct source *source = dax->draft->source;
    while (is_space(source_peek(source))) /* XML allows nothing before its declaration */
        source_take(source);
    dax->first_line = source->line;
    for (bool is_last = false; !is_last; source->position = source->input.length) {
        is_last = source_peek(source) == EOF;
        size_t length = source->input.length - source->position;
        dax->silent_bytes += length;
        if (XML_Parse(dax->parser, source->input.text + source->position, (int)length, is_last) ==
            XML_STATUS_ERROR) {
            enum XML_Error code = XML_GetErrorCode(dax->parser);
            return dax->status
                       ? dax->status
                       : source_fail(source, line_of(dax), "not valid XML: %s",
                                     is_last ? "the file ends too early" : XML_ErrorString(code));
        }
        /* expat may scan an unfinished tag again for each chunk. */
        if (dax->silent_bytes > JB_MAX_STRETCH)
            return source_fail(source, line_of(dax), "a tag, text or comment is longer than 1 MiB");
    }
    return 0;
}

static int read_once(struct draft *draft, bool is_counting)
{
    /* The text is UTF-8 by now, whatever it declares. */
    struct dax dax = {.draft = draft,
                      .parser = XML_ParserCreate("UTF-8"),
                      .is_counting = is_counting,
                      .job = JB_NO_NAME};
    if (!dax.parser)
        return jb_out_of_memory();
    XML_SetUserData(dax.parser, &dax);
    XML_SetElementHandler(dax.parser, on_start, on_end);
    XML_SetCharacterDataHandler(dax.parser, on_text);
    XML_SetStartDoctypeDeclHandler(dax.parser, on_doctype);
    int status = parse(&dax);
    if (status == 0 && !is_counting)
        status = workflow_connect(&dax.workflow, draft, dax.task_of_key.items);
    XML_ParserFree(dax.parser);
    workflow_free(&dax.workflow);
    free(dax.task_of_key.items);
    free(dax.kind);
    return status;
}

int read_dax(struct draft *draft)
{
    draft->cost_key = "runtime";
    return draft_count_and_read(draft, read_once);
}
