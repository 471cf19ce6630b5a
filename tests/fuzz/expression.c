/* Any bytes as an expression or inequality, through to its second derivative. */
#include <string.h>

#include "spec/expression.h"
#include "spec/source.h"
#include "spec/token.h"
#include "trial.h"

enum { STATE_COUNT = 3 };

/* Every name is pi or one of a few states. */
static Expr resolve(Resolver *resolver, const char *name, const Value *value, int offset) {
    insist(offset >= 0 && offset < (int)strlen(value->text), "a name stands inside its text");
    const int state = (int)(hash_bytes(HASH_START, name, strlen(name)) % STATE_COUNT);
    return same(name, "pi") ? graph_constant(resolver->graph, 3.141592653589793)
                            : graph_variable(resolver->graph, VAR_STATE, state);
}

static Expr resolve_initial(Resolver *resolver, Expr expr, Place place) {
    (void)resolver;
    (void)place;
    return expr;
}

static bool knows(Resolver *resolver, const char *name) {
    (void)resolver;
    return strlen(name) == 1;
}

static Expr parse(Graph *graph, const char *text, bool inequality) {
    const Source *source = source_decode(graph->context, "expression", text, strlen(text));
    const Value value = {
        .kind = VALUE_TEXT, .place = {source, 0}, .end = source->length, .text = source->text};
    int depth = 0;
    Resolver resolver = {resolve, NULL, resolve_initial, knows, graph, &depth};
    return inequality ? parse_inequality(&resolver, &value).margins[0]
                      : parse_expression(&resolver, &value);
}

typedef struct {
    Graph *graph;
    const char *text;
    bool inequality;
    Expr expr;
} Reading;

static int read_as_typed(Context *context, void *argument) {
    const Reading *reading = argument;
    const char *typed = ascii_text(context->arena, reading->text);
    return parse(reading->graph, typed, reading->inequality) == reading->expr ? EXIT_OK
                                                                              : EXIT_FELL_SHORT;
}

static int parse_and_derive(Context *context, void *argument) {
    const Trial *trial = argument;
    Graph *graph = graph_create(context);
    const char *text = source_decode(context, "expression", trial->bytes, trial->length)->text;
    Reading reading = {graph, text, strpbrk(ascii_text(context->arena, text), "<>") != NULL, ZERO};
    reading.expr = parse(graph, text, reading.inequality);
    insist(context_run(context, read_as_typed, &reading) != EXIT_FELL_SHORT,
           "the ASCII form, which comments show and the hash covers, has no other meaning");

    const Expr x = graph_variable(graph, VAR_STATE, 0);
    const Expr slope = derive_by(graph, reading.expr, x);
    is_identically_zero(graph, slope);
    const Point point = {.values[VAR_STATE] = (double[STATE_COUNT]){0.3, -1.5, 0}};
    graph_evaluate(graph, derive_by(graph, slope, x), &point);
    return EXIT_OK;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    run_trial(parse_and_derive, data, size);
    return 0;
}
