#include "cli/replay.h"
#include "verify/wording/wording.h"

static const double DEFAULT_BUDGET = 60;

static const char *replay(const Options *options, const Verification *result,
                          const Finding *finding) {
    if (finding->verdict != VERDICT_REFUTED) {
        return NULL;
    }
    Arena *arena = result->problem->model->context->arena;
    Options all = {.subject = options->subject, .single = options->single};
    for (int i = 0; i < options->assignment_count; i++) {
        *APPEND(arena, all.assignments, all.assignment_count) = options->assignments[i];
    }
    for (const char **more = replay_assignments(result->problem, finding->counterexample.point);
         *more; more++) {
        *APPEND(arena, all.assignments, all.assignment_count) = *more;
    }
    return arena_format(arena, "ccbf simulate %s", replay_arguments(arena, &all));
}

static int run_verify(Context *context, const Options *options) {
    const Model *model = load_model(context, options);
    const Verification result =
        verify(model, options->single, options->budget > 0 ? options->budget : DEFAULT_BUDGET,
               options->report);
    const Invocation invocation = {
        options->subject,
        {[CLAIM_DEFINED] = replay(options, &result, &result.findings[CLAIM_DEFINED]),
         [CLAIM_CONDITION] = replay(options, &result, &result.findings[CLAIM_CONDITION])}};
    if (options->json) {
        print_verification_json(&result, &invocation);
    } else {
        print_verification(&result, &invocation);
    }
    if (options->report) {
        write_verification_report(&result, &invocation, options->report);
    }
    return overall_verdict(&result) == VERDICT_PROVED ? EXIT_OK : EXIT_FELL_SHORT;
}

const Command VERIFY_COMMAND = {
    "verify",
    run_verify,
    "SPEC",
    "Prove the filter valid over the spec's domain, or find where it is not.",
    "--budget --json --real --report --set",
    "ccbf verify rover.yaml --report proof.html\n"
    "ccbf verify rover.yaml --set 'domain.v=[-2,2]' --budget 600"};
