/* A report: one HTML file with no script, which loads nothing. Every string that these functions
 * take is plain text, and they escape it. report/frame.h draws the figures. */
#ifndef CCBF_REPORT_PAGE_H
#define CCBF_REPORT_PAGE_H

#include "base/context.h"

typedef enum { TONE_PLAIN, TONE_PASSED, TONE_DOUBT, TONE_FAILED } Tone;

/* `text` made inert, for an element's content or a quoted attribute. */
const char *escaped(Arena *arena, const char *text);

/* Start `page` as `{.arena = arena}`. `subject` says what was run, such as the spec's path. */
void page_begin(Text *page, const char *title, const char *subject, Tone tone, const char *verdict);
/* Ends the page and writes it, whole or not at all. */
void page_write(Context *context, Text *page, const char *path);

void page_heading(Text *page, const char *heading);
void page_paragraph(Text *page, const char *format, ...) PRINTF_LIKE(2, 3);
/* Something to paste into a terminal. */
void page_command(Text *page, const char *command);
/* The figures between these two share a row, where the window is wide enough. */
void page_grid_begin(Text *page);
void page_grid_end(Text *page);

/* What lies between these two is folded away until the reader asks. */
void page_fold_begin(Text *page, const char *summary);
void page_fold_end(Text *page);

/* `headings` and `cells` end with NULL. A table may have no headings. */
void page_table_begin(Text *page, const char *const *headings);
void page_table_row(Text *page, Tone tone, const char *const *cells);
/* Its second cell has a bar, filled to `share`. */
void page_gauge_row(Text *page, Tone tone, double share, const char *const *cells);
void page_table_end(Text *page);

#endif
