#include "report/report.h"

#include <inttypes.h>

#include "report/figures.h"
#include "report/page.h"
#include "run/summary.h"

enum { MOST_RUNS = 24, MOST_MARGINS = 8 };

static const char *const KIND_LABELS[RUN_KINDS] = {"violation", "goal missed", "a step not OK",
                                                   "clean"};
static const char *const KIND_STYLES[RUN_KINDS] = {"bad thin", "c3 thin", "warn faint",
                                                   "grey faint"};

static Tone tone_of(const Outcome *outcome) {
    return fell_short(outcome) ? TONE_FAILED : has_doubt(outcome) ? TONE_DOUBT : TONE_PASSED;
}

static const char *method_of(const Model *model) {
    return arena_format(model->context->arena, "%s%s", METHOD_NAMES[model->controller.method],
                        model->backup.policy_count ? " with a guard" : "");
}

/* Plays the tracks. Returns false if one has no sample, its start not being finite. */
static bool record_scene(Scene *scene) {
    const double start = scene->model->scenario.start_time;
    scene->time = (Extent){start, start + scene->model->period};
    for (int i = 0; i < scene->count; i++) {
        track_survey(&scene->tracks[i]);
        extent_include(&scene->time, start + scene->tracks[i].outcome.seconds);
    }
    if (scene->featured->outcome.steps == 0) {
        page_paragraph(scene->page, "Run %ld has no finite start, so there is nothing to draw.",
                       scene->featured->run);
        return false;
    }
    choose_view(scene);
    int kept = 0;
    for (int i = 0; i < scene->count; i++) {
        if (scene->tracks[i].outcome.steps > 0) {
            scene->tracks[kept] = scene->tracks[i];
            track_record(&scene->tracks[kept++], scene->view);
        }
    }
    scene->count = kept;
    return true;
}

static void add_totals(Text *page, const Model *model, const Outcome *outcome) {
    Arena *arena = page->arena;
    page_table_begin(page, (const char *[]){"runs", "violations", "goals", "clean", "steps",
                                            "not OK", "deviation", "variation", "reversals", NULL});
    page_table_row(
        page, TONE_PLAIN,
        (const char *[]){
            arena_format(arena, "%ld", outcome->runs),
            arena_format(arena, "%ld", outcome->violations),
            model->scenario.goal == NO_EXPR ? "-" : arena_format(arena, "%ld", outcome->successes),
            arena_format(arena, "%ld", outcome->clean), arena_format(arena, "%ld", outcome->steps),
            arena_format(arena, "%ld", outcome->steps - outcome->statuses[OK_STEP]),
            arena_format(arena, "%.3f", outcome_deviation(outcome)),
            arena_format(arena, "%.3f", outcome_variation(outcome)),
            arena_format(arena, "%ld", outcome->reversals), NULL});
    page_table_end(page);
}

static const char *shortened(Arena *arena, const char *text) {
    enum { MOST_CHARACTERS = 60 };
    const char *end = text;
    for (int count = 0; *end && (count < MOST_CHARACTERS || (*end & 0xC0) == 0x80); end++) {
        count += (*end & 0xC0) != 0x80;
    }
    return *end ? arena_format(arena, "%.*s…", (int)(end - text), text) : text;
}

static void add_margins(Text *page, const Model *model, const Outcome *outcome,
                        const char *heading) {
    Arena *arena = page->arena;
    int tightest[MOST_MARGINS];
    const int count =
        least_few(outcome->least_margins, model->constraint_count, MOST_MARGINS, tightest);
    page_table_begin(page, (const char *[]){"constraint", "keep", heading, NULL});
    for (int i = 0; i < count; i++) {
        const Constraint *constraint = &model->constraints[tightest[i]];
        const double least = outcome->least_margins[tightest[i]];
        page_table_row(page,
                       least >= 0         ? TONE_PLAIN
                       : constraint->soft ? TONE_DOUBT
                                          : TONE_FAILED,
                       (const char *[]){arena_format(arena, "%s%s", constraint->name,
                                                     constraint->soft ? " (soft)" : ""),
                                        shortened(arena, constraint->keep->text),
                                        arena_format(arena, "%.4g", least), NULL});
    }
    page_table_end(page);
    if (count < model->constraint_count) {
        page_paragraph(page, "%d more had larger margins, or no active row.",
                       model->constraint_count - count);
    }
}

/* The plane, beside the numbers and charts that say most about the verdict. */
static void add_overview(const Scene *scene, const Outcome *outcome, bool with_totals) {
    Text *page = scene->page;
    page_grid_begin(page);
    text_add(page, "<div id=\"plane\">\n");
    draw_plane(scene);
    text_add(page, "</div>\n<div id=\"facts\">\n");
    if (with_totals) {
        add_totals(page, scene->model, outcome);
    }
    add_margins(page, scene->model, outcome,
                with_totals ? "least margin" : titled(scene, "least margin", scene->featured));
    draw_margin(scene);
    draw_status(scene, scene->featured);
    text_add(page, "</div>\n");
    page_grid_end(page);
    page_heading(page, "States");
    draw_states(scene);
}

static void add_filter(const Scene *scene, const Track *track) {
    page_heading(scene->page, titled(scene, "Inputs", track));
    draw_inputs(scene, track);
    page_heading(scene->page, titled(scene, "Barrier", track));
    draw_barrier(scene, track);
    if (is_consolidated(track->plugin.model)) {
        page_heading(scene->page, titled(scene, "Weights", track));
        draw_weights(scene, track);
    }
}

static void finish(Text *page, const ReportRequest *request, const char *command,
                   const Track *track) {
    const RunPlan *plan = request->plan;
    Text line = {.arena = page->arena};
    text_format(&line, "ccbf %s %s", command, request->arguments);
    if (plan->vary || plan->starts) {
        text_format(&line, " --first-run %ld", track->run);
    }
    text_format(&line, " --seed %" PRIu64, plan->seed);
    page_heading(page, "To replay");
    page_command(page, line.data);
    page_write(track->plugin.model->context, page, request->path);
}

static Scene simulation_scene(Text *page, Plugin plugin, const RunPlan *plan,
                              const Outcome *outcome) {
    long runs[MOST_RUNS];
    const int count = choose_runs(plugin, plan, outcome, MOST_RUNS, runs);
    Track *tracks = NEW(page->arena, Track, count);
    for (int i = 0; i < count; i++) {
        tracks[i] = (Track){.plugin = plugin,
                            .plan = plan,
                            .run = runs[i],
                            .label = arena_format(page->arena, "run %ld", runs[i]),
                            .style = COLOURS[0],
                            .background = i > 0};
    }
    return (Scene){
        .page = page, .model = plugin.model, .tracks = tracks, .count = count, .featured = tracks};
}

void report_simulation(const ReportRequest *request, Plugin plugin, const Outcome *outcome) {
    const Model *model = plugin.model;
    Text page = {.arena = model->context->arena};
    page_begin(&page, arena_format(page.arena, "%s, %s", model->name, method_of(model)),
               request->arguments, tone_of(outcome), verdict_of(model, outcome));
    Scene scene = simulation_scene(&page, plugin, request->plan, outcome);
    if (record_scene(&scene)) {
        for (int i = 1; i < scene.count; i++) {
            scene.tracks[i].label = KIND_LABELS[run_kind(&scene.tracks[i].outcome)];
            scene.tracks[i].style = KIND_STYLES[run_kind(&scene.tracks[i].outcome)];
        }
        if (outcome->runs > 1) {
            page_paragraph(
                &page,
                "The tables cover all %ld runs. The figures show %d, failures first, and "
                "run %ld in full: %s",
                outcome->runs, scene.count, scene.featured->run,
                verdict_of(model, &scene.featured->outcome));
        }
        add_overview(&scene, outcome, true);
        add_filter(&scene, scene.featured);
    }
    finish(&page, request, "simulate", scene.featured);
}

/* The worst run of the spec's own method or, if all were clean, the first that another failed. */
static long run_to_compare(const RunPlan *plan, const Entrant *entrants, int count, int own) {
    long run = plan->first;
    choose_runs(entrants[own].plugin, plan, &entrants[own].outcome, 1, &run);
    for (int i = count - 1; i >= 0 && run_kind(&entrants[own].outcome) == RUN_CLEAN; i--) {
        if (entrants[i].outcome.first_failure >= 0) {
            return entrants[i].outcome.first_failure;
        }
    }
    return run;
}

static void add_comparison_table(Text *page, const Entrant *entrants, int count) {
    page_table_begin(page, COMPARISON_HEADINGS);
    for (int i = 0; i < count; i++) {
        page_table_row(page, tone_of(&entrants[i].outcome), comparison_row(&entrants[i]));
    }
    page_table_end(page);
    page_paragraph(page, "%s", COMPARISON_NOTE);
}

static void add_entrant(const Scene *scene, const Track *track) {
    page_heading(scene->page, track->label);
    page_paragraph(scene->page, "%s", verdict_of(scene->model, &track->outcome));
    draw_status(scene, track);
    add_filter(scene, track);
}

void report_comparison(const ReportRequest *request, const Entrant *entrants, int count, int own) {
    const Model *model = entrants[own].plugin.model;
    const Outcome *outcome = &entrants[own].outcome;
    Text page = {.arena = model->context->arena};
    page_begin(&page, arena_format(page.arena, "%s, every method", model->name), request->arguments,
               tone_of(outcome),
               arena_format(page.arena, "%s: %s", method_of(model), verdict_of(model, outcome)));
    add_comparison_table(&page, entrants, count);

    const long run = run_to_compare(request->plan, entrants, count, own);
    Track *tracks = NEW(page.arena, Track, count);
    for (int i = 0; i < count; i++) {
        tracks[i] = (Track){
            .plugin = entrants[i].plugin,
            .plan = request->plan,
            .run = run,
            .label = entrants[i].name,
            .style = arena_format(page.arena, "%s%s",
                                  entrants[i].plugin.filter ? COLOURS[count - 1 - i] : "grey",
                                  i == own ? "" : " broad")};
    }
    Scene scene = {
        .page = &page, .model = model, .tracks = tracks, .count = count, .featured = &tracks[own]};
    if (record_scene(&scene)) {
        page_heading(&page, outcome->runs == 1 ? "The run"
                                               : arena_format(page.arena, "Run %ld, one of %ld",
                                                              run, outcome->runs));
        add_overview(&scene, &scene.featured->outcome, false);
        add_filter(&scene, scene.featured);
        for (int i = count - 1; i >= 0; i--) {
            if (i != own && tracks[i].plugin.filter) {
                add_entrant(&scene, &tracks[i]);
            }
        }
    }
    finish(&page, request, "compare", scene.featured);
}
