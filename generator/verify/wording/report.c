/* The result as a page, with a map of the domain. */
#include "report/frame.h"
#include "report/page.h"
#include "verify/wording/wording.h"

enum { MAP_PIXELS = 8 * MAP_SIZE, STRIP_PIXELS = 64 };

/* Room for a cross on the edge of the domain. */
static const double PADDING = 0.02;

static const Tone TONES[] = {TONE_PASSED, TONE_DOUBT, TONE_FAILED};
static const struct {
    const char *style, *label;
} CELLS[] = {[CELL_PROVED] = {"good faint", "proved"},
             [CELL_OUTSIDE] = {"grey area", "outside the safe set"},
             [CELL_UNDECIDED] = {"warn", "undecided"},
             [CELL_REFUTED] = {"bad", "refuted"}};

/* Runs of like cells in a column are one box. */
static void draw_cells(Frame *frame, const DomainMap *map) {
    for (int i = 0; i < map->sizes[0]; i++) {
        for (int j = 0, start = 0; j < map->sizes[1]; j++) {
            const Cell cell = map->cells[i][j];
            if (j + 1 == map->sizes[1] || map->cells[i][j + 1] != cell) {
                frame_box(frame, CELLS[cell].style,
                          (Extent){map->edges[0][i], map->edges[0][i + 1]},
                          (Extent){map->edges[1][start], map->edges[1][j + 1]});
                frame_key(frame, KEY_BOX, CELLS[cell].style, CELLS[cell].label);
                start = j + 1;
            }
        }
    }
}

static void mark_counterexample(Frame *frame, const Verification *result, const Finding *finding) {
    const int *axes = result->map->axes;
    const double *point = finding->counterexample.point;
    if (finding->verdict == VERDICT_REFUTED) {
        frame_cross(frame, "ink", describe_point(result->problem, point),
                    (Vertex){point[axes[0]], axes[1] < 0 ? 0.5 : point[axes[1]]});
        frame_key(frame, KEY_CROSS, "ink", "counterexample");
    }
}

static void draw_map(Text *page, const Verification *result) {
    const DomainMap *map = result->map;
    const Problem *problem = result->problem;
    const bool strip = map->axes[1] < 0;
    Frame frame = {
        .page = page,
        .title = "The domain",
        .x_label = problem->axes[map->axes[0]].name,
        .y_label = strip ? NULL : problem->axes[map->axes[1]].name,
        .x = extent_padded((Extent){map->edges[0][0], map->edges[0][map->sizes[0]]}, PADDING),
        .y = extent_padded((Extent){map->edges[1][0], map->edges[1][map->sizes[1]]},
                           strip ? 0 : PADDING),
        .width = MAP_PIXELS,
        .height = strip ? STRIP_PIXELS : MAP_PIXELS * 3 / 4,
        .bare_y = strip};
    frame_begin(&frame);
    text_add(page, "<g shape-rendering=\"crispEdges\">\n");
    draw_cells(&frame, map);
    text_add(page, "</g>\n");
    mark_counterexample(&frame, result, &result->findings[CLAIM_DEFINED]);
    mark_counterexample(&frame, result, &result->findings[CLAIM_CONDITION]);
    frame_end(&frame);
    page_paragraph(
        page,
        "%sA cell is proved if the claims hold at all of its safe states, and refuted if "
        "it has at least one counterexample.",
        problem->axis_count > 2
            ? "Each cell stands for every value of the variables that are not drawn. "
            : "");
}

static void list_claims(Text *page, const Verification *result, const Invocation *invocation) {
    Statement statements[STATEMENT_COUNT];
    state_claims(result, statements);
    page_paragraph(page, "The domain: %s.", describe_box(result->problem, result->problem->domain));
    for (int i = 0; i < STATEMENT_COUNT; i++) {
        const Statement *statement = &statements[i];
        page_heading(page,
                     arena_format(page->arena, "%s: %s", statement->name, statement->verdict));
        page_paragraph(page, "%s%s", *statement->detail ? "The claim: " : "", statement->claim);
        if (*statement->detail) {
            page_paragraph(page, "%s", statement->detail);
        }
        if (i < COUNT_OF(invocation->replays) && invocation->replays[i]) {
            page_command(page, invocation->replays[i]);
        }
    }
}

void write_verification_report(const Verification *result, const Invocation *invocation,
                               const char *path) {
    const Model *model = result->problem->model;
    Text page = {.arena = model->context->arena};
    page_begin(
        &page,
        arena_format(page.arena, "%s, %s", model->name, METHOD_NAMES[model->controller.method]),
        invocation->path, TONES[overall_verdict(result)], headline(result));
    draw_map(&page, result);
    list_claims(&page, result, invocation);
    page_heading(&page, "what this covers");
    for (const char **note = list_caveats(result); *note; note++) {
        page_paragraph(&page, "%s", *note);
    }
    page_write(model->context, &page, path);
}
