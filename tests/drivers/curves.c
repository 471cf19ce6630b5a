/* curves SPEC double|float prints C in which `enclose_N` bounds the spec's Nth curve over a box. */
#include "emit/curve_slots.h"
#include "spec/source.h"

static int print_enclosures(Context *context, void *argument) {
    char **arguments = argument;
    const Source *source = source_read(context, arguments[0], MAX_FILE_BYTES);
    const Model *model = model_build(context, document_parse(context, source));
    Emitter *emitter = emitter_create(model, same(arguments[1], "float"));
    Text callers = {.arena = context->arena};
    for (int i = 0; i < model->graph->curve_count; i++) {
        const Curve *curve = &model->graph->curves[i];
        const bool surface = curve->axis_count == 2;
        text_format(&callers,
                    "void enclose_%d(const real *low, const real *high, real (*out)[2]) {\n"
                    "    %s(low, high, out);\n}\n"
                    "void compute_%d(int count, const real *at, const int *orders, real *out) {\n"
                    "    for (int n = 0; n < count; n++) {\n        out[n] = %s(%s);\n    }\n}\n",
                    i, curve_enclosure(emitter, curve), i, curve_function(emitter, curve),
                    surface ? "at[2 * n], at[2 * n + 1], orders[0], orders[1]" : "at[n], *orders");
    }
    emitter->callers = text_string(&callers);
    emitter->callers = arena_format(context->arena, "%s%s", emit_curves(emitter), callers.data);
    printf("#include <float.h>\n#include <math.h>\n#include <stddef.h>\ntypedef %s real;\n"
           "static const real EPSILON = %s_EPSILON;\n%s%s",
           arguments[1], emitter->single ? "FLT" : "DBL",
           render(emitter, "controller/core/arithmetic.c"), emitter->callers);
    return EXIT_OK;
}

int main(int count, char **arguments) {
    Arena arena = {0};
    Context context = {.arena = &arena, .messages = stderr};
    const int status =
        count == 3 ? context_run(&context, print_enclosures, arguments + 1) : EXIT_BAD_INPUT;
    arena_release(&arena);
    return status;
}
