#include "report/report.h"

#include <inttypes.h>

#include "report/figures.h"
#include "report/page.h"
#include "run/summary.h"

enum { MOST_RUNS = 24 };

static const char *const KIND_LABELS[RUN_KINDS] = {"violation", "goal missed", "in doubt", "clean"};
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
    scene->limits = choose_limits(scene->model, scene->outcome);
    for (int i = 0; i < scene->count; i++) {
        scene->tracks[i].limits = &scene->limits;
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

/* What the spec asks about: the paths, the limits, the inputs and the states. */
static void add_overview(const Scene *scene, const Outcome *outcome) {
    Text *page = scene->page;
    page_grid_begin(page);
    text_add(page, "<div id=\"plane\">\n");
    draw_plane(scene);
    text_add(page, "</div>\n<div id=\"facts\">\n");
    add_usage(page, scene->model, outcome);
    add_conduct(page, scene->model, outcome);
    draw_status(scene, scene->featured);
    text_add(page, "</div>\n");
    page_grid_end(page);
    page_heading(page, titled(scene, "Inputs", scene->featured));
    draw_inputs(scene, scene->featured);
    page_heading(page, "Limits");
    draw_limits(scene);
    page_heading(page, "States");
    draw_states(scene);
}

static void add_internals(const Scene *scene, const Track *track) {
    page_fold_begin(scene->page, titled(scene, "Inside the filter", track));
    page_paragraph(
        scene->page, "These are the filter's own values, scaled and lifted, not the limits. %s",
        scene->model->backup.policy_count ? "Behind a guard they may enter the grey with no harm."
                                          : "In the grey, the filter cannot vouch for its input.");
    draw_barrier(scene, track);
    if (is_consolidated(track->plugin.model)) {
        draw_weights(scene, track);
    }
    draw_inner_events(scene, track);
    page_fold_end(scene->page);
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
    return (Scene){.page = page,
                   .model = plugin.model,
                   .tracks = tracks,
                   .count = count,
                   .featured = tracks,
                   .outcome = outcome};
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
        add_overview(&scene, outcome);
        add_internals(&scene, scene.featured);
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
    draw_inputs(scene, track);
    add_internals(scene, track);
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
    Scene scene = {.page = &page,
                   .model = model,
                   .tracks = tracks,
                   .count = count,
                   .featured = &tracks[own],
                   .outcome = outcome};
    if (record_scene(&scene)) {
        page_heading(&page, outcome->runs == 1 ? "The run"
                                               : arena_format(page.arena, "Run %ld, one of %ld",
                                                              run, outcome->runs));
        add_overview(&scene, &scene.featured->outcome);
        add_internals(&scene, scene.featured);
        for (int i = count - 1; i >= 0; i--) {
            if (i != own && tracks[i].plugin.filter) {
                add_entrant(&scene, &tracks[i]);
            }
        }
    }
    finish(&page, request, "compare", scene.featured);
}
