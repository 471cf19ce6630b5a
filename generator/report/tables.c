/* The numbers at the top of a page, in the words of the terminal's summary. */
#include "report/figures.h"
#include "report/page.h"
#include "run/summary.h"
#include "run/usage.h"

enum { MOST_ROWS = 8 };

const char *shortened(Arena *arena, const char *text, int most_characters) {
    const char *end = text;
    for (int count = 0; *end && (count < most_characters || (*end & 0xC0) == 0x80); end++) {
        count += (*end & 0xC0) != 0x80;
    }
    return *end ? arena_format(arena, "%.*s…", (int)(end - text), text) : text;
}

static void add_margin(Text *page, const Model *model, const Outcome *outcome, int index) {
    const Constraint *constraint = &model->constraints[index];
    const double share = usage_of(model, outcome, index).share;
    page_gauge_row(page,
                   outcome->least_margins[index] >= 0 ? TONE_PLAIN
                   : constraint->soft                 ? TONE_DOUBT
                                                      : TONE_FAILED,
                   share,
                   (const char *[]){constraint->name, percentage(page->arena, share),
                                    describe_room(model, outcome, index), NULL});
}

void add_usage(Text *page, const Model *model, const Outcome *outcome) {
    int ranked[MOST_ROWS];
    const int count = most_used(model, outcome, MOST_ROWS, ranked);
    page_table_begin(page, (const char *[]){"limit", "used", "at its nearest", NULL});
    for (int i = 0; i < count; i++) {
        add_margin(page, model, outcome, ranked[i]);
    }
    for (int i = model->constraint_count; i < margin_count(model); i++) {
        if (i - model->constraint_count < MOST_ROWS || outcome->least_margins[i] < 0) {
            add_margin(page, model, outcome, i);
        }
    }
    for (int j = 0; j < model->input_count && j < MOST_ROWS; j++) {
        page_gauge_row(
            page, TONE_PLAIN, outcome->inputs_used[j],
            (const char *[]){arena_format(page->arena, "input %s", model->inputs[j].name),
                             percentage(page->arena, outcome->inputs_used[j]),
                             describe_input(model, outcome, j), NULL});
    }
    page_table_end(page);
    if (count < model->constraint_count) {
        page_paragraph(page, "Constraints that were used less, or never active: %d.",
                       model->constraint_count - count);
    }
}

void add_conduct(Text *page, const Model *model, const Outcome *outcome) {
    const Remarks remarks = remark_on_filter(model, outcome);
    page_table_begin(page, NULL);
    if (outcome->runs > 1) {
        page_table_row(page, TONE_PLAIN,
                       (const char *[]){"runs", describe_runs(model, outcome), NULL});
    }
    for (int i = 0; i < remarks.count; i++) {
        page_table_row(page, TONE_PLAIN,
                       (const char *[]){remarks.items[i].topic, remarks.items[i].words, NULL});
    }
    page_table_end(page);
    if (!outcome->by_errors) {
        return;
    }
    page_table_begin(page, ERRORS_HEADINGS);
    for (int kind = 0; kind < ERROR_KINDS; kind++) {
        if (outcome->by_errors[kind].runs) {
            page_table_row(page, outcome->by_errors[kind].violations ? TONE_FAILED : TONE_PLAIN,
                           errors_row(model, outcome, kind));
        }
    }
    page_table_end(page);
    if (outcome->refused) {
        page_paragraph(page, "%s", ERRORS_NOTE);
    }
}
