/* The parts of the example, the sketch and the self-test that come from the spec. */
#include <float.h>
#include <math.h>

#include "emit/block.h"
#include "emit/extras.h"

static const char *literal(const Emitter *emitter, double value) {
    return c_literal(emitter, emitter->single && fabs(value) < FLT_MIN ? 0 : value, NOWHERE);
}

static const char *initializer(const Emitter *emitter, const double *values, int count) {
    Text list = {.arena = emitter->arena};
    for (int i = 0; i < count; i++) {
        text_add_item(&list, i % 8 ? ", " : ",\n      ", literal(emitter, values[i]));
    }
    return arena_format(emitter->arena, "{%s}", text_string(&list));
}

/* Declares x, start_time and periods, with `lead` before each. */
static const char *start_of_run(const Emitter *emitter, const char *lead) {
    const Model *model = emitter->model;
    const Scenario *scenario = &model->scenario;
    Text out = {.arena = emitter->arena};
    text_format(&out, "%s%s_real x[%s_NX] = %s;\n", lead, model->name, emitter->prefix,
                initializer(emitter, scenario->start, model->state_count));
    text_format(&out, "%sconst %s_real start_time = %s;\n", lead, model->name,
                literal(emitter, scenario->start_time));
    text_format(&out, "%sconst long periods = %ld;\n", lead,
                lround(scenario->duration / model->period));
    return text_string(&out);
}

void set_example_values(Emitter *emitter, bool selftest) {
    const Model *model = emitter->model;
    const char *name = model->name;
    emitter_set(emitter, "example_start", start_of_run(emitter, "    "));
    emitter_set(emitter, "example_sources",
                arena_format(emitter->arena, "%s_example.c %s.c%s", name, name,
                             selftest ? arena_format(emitter->arena, " %s_selftest.c", name) : ""));
    if (model->scenario.goal != NO_EXPR) {
        Text goal = {.arena = emitter->arena};
        Block *block = block_begin(emitter, "controller t state");
        block_line(block, model->scenario.goal, "return $ >= 0;");
        block_end(block, &goal);
        emitter->callers = text_string(&goal);
        emitter_set(emitter, "example_goal", emitter->callers);
    }
}

void set_sketch_values(Emitter *emitter) {
    const Model *model = emitter->model;
    const double microseconds = round(model->period * 1e6);
    /* The sketch takes differences of micros() as signed 32-bit numbers. */
    if (microseconds < 1 || microseconds > 2e9) {
        fail_at(model->context, value_get(model->document, "period")->place,
                "an Arduino sketch can keep a period from 1e-6 to 2000 s");
    }
    emitter_set(emitter, "sketch_start",
                arena_format(emitter->arena,
                             "%sstatic const unsigned long period_microseconds = %.0f;\n",
                             start_of_run(emitter, "static "), microseconds));
}

static void write_case(const Emitter *emitter, Text *out, const RecordedCase *step) {
    const Model *model = emitter->model;
    text_format(out, "    {%s, %s, %s,\n     %s", literal(emitter, step->t),
                initializer(emitter, step->x, model->state_count),
                initializer(emitter, step->nominal, model->input_count),
                initializer(emitter, step->results, model->input_count));
    for (int i = 0; i < RESULTS_AFTER_U; i++) {
        text_format(out, ", %s", literal(emitter, step->results[model->input_count + i]));
    }
    text_format(out, ", %s_%s},\n", emitter->prefix, step->status);
}

void set_selftest_values(Emitter *emitter, const Recording *recording) {
    Text out = {.arena = emitter->arena};
    text_format(&out, "static const real TOLERANCE = %s;\n",
                literal(emitter, recording->tolerance));
    text_format(&out, "static const real INPUT_SCALES[%s_NU] = %s;\n", emitter->prefix,
                initializer(emitter, recording->input_scales, emitter->model->input_count));
    text_format(&out, "static const recorded_case CASES[] %s_IN_FLASH = {\n", emitter->prefix);
    for (int i = 0; i < recording->count; i++) {
        write_case(emitter, &out, &recording->cases[i]);
    }
    text_add(&out, "};\n");
    emitter_set(emitter, "recording", text_string(&out));
    emitter_set(emitter, "case_count", arena_format(emitter->arena, "%d", recording->count));
}
