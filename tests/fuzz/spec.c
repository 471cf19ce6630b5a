/* Any bytes as a spec, through to the text of its C. After the spec, a line "%set" starts a --set
 * argument, and a line "%starts" a CSV file. */
#include <string.h>

#include "advice/advice.h"
#include "emit/emit.h"
#include "run/starts.h"
#include "spec/source.h"
#include "trial.h"

/* Cuts off and returns what follows `mark`, or NULL. */
static const char *cut_at(Context *context, Trial *trial, const char *mark) {
    const char *found = memmem(trial->bytes, trial->length, mark, strlen(mark));
    if (!found) {
        return NULL;
    }
    const char *rest = found + strlen(mark), *end = trial->bytes + trial->length;
    trial->length = (size_t)(found - trial->bytes);
    return arena_copy(context->arena, rest, (size_t)(end - rest));
}

/* Not instrumented: this reads every byte of the output, and tells the fuzzer nothing. */
__attribute__((no_sanitize("coverage"))) static void check_c(const char *code) {
    int depth = 0;
    bool in_comment = false, ascii = true, nested = false;
    for (const char *at = code; *at; at++) {
        const bool opens = at[0] == '/' && at[1] == '*', closes = at[0] == '*' && at[1] == '/';
        ascii &= (unsigned char)*at < 0x80;
        nested |= in_comment ? opens : closes;
        in_comment = opens || (in_comment && !closes);
        depth += in_comment ? 0 : (*at == '(' || *at == '{') - (*at == ')' || *at == '}');
        at += opens || closes;
    }
    insist(ascii, "generated C is ASCII");
    insist(!nested && !in_comment && depth == 0, "comments and brackets match in generated C");
}

static int read_and_emit(Context *context, void *argument) {
    Trial *trial = argument;
    const char *starts = cut_at(context, trial, "\n%starts\n");
    const char *assignment = cut_at(context, trial, "\n%set\n");
    Value *document =
        document_parse(context, source_decode(context, "spec.yaml", trial->bytes, trial->length));
    if (assignment && document->kind == VALUE_MAP) {
        document_set(context, document, assignment);
    }
    const Model *model = model_build(context, document);
    model_advise(model);
    idle_settings(model);
    if (starts) {
        starts_parse(model, source_decode(context, "starts.csv", starts, strlen(starts)));
        return EXIT_OK;
    }
    Emitter *emitter = emitter_create(model, trial->length % 2);
    check_c(emit_header(emitter));
    check_c(emit_source(emitter));
    check_c(emit_plant(model));
    return EXIT_OK;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    run_trial(read_and_emit, data, size);
    return 0;
}
