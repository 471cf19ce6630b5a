#include "report/page.h"

#include <math.h>

#include "base/files.h"
#include "emit/emit.h"

static const char *const TONE_CLASSES[] = {"plain", "passed", "doubt", "failed"};

const char *escaped(Arena *arena, const char *text) {
    Text out = {.arena = arena};
    for (const char *at = printable(arena, text); *at; at++) {
        switch (*at) {
        case '&': text_add(&out, "&amp;"); break;
        case '<': text_add(&out, "&lt;"); break;
        case '>': text_add(&out, "&gt;"); break;
        case '"': text_add(&out, "&quot;"); break;
        case '\'': text_add(&out, "&#39;"); break;
        default: text_add_bytes(&out, at, 1);
        }
    }
    return text_string(&out);
}

void page_begin(Text *page, const char *title, const char *subject, Tone tone,
                const char *verdict) {
    Arena *arena = page->arena;
    text_format(page, "%s<title>%s</title>\n<style>\n%s</style>\n</head>\n<body>\n",
                embedded_file("report/head.html"), escaped(arena, title),
                embedded_file("report/style.css"));
    text_format(page,
                "<header><h1>%s</h1><span>%s</span></header>\n"
                "<p id=\"verdict\" class=\"%s\">%s</p>\n",
                escaped(arena, title), escaped(arena, subject), TONE_CLASSES[tone],
                escaped(arena, verdict));
}

void page_write(Context *context, Text *page, const char *path) {
    text_add(page, "<footer>Written by ccbf " CCBF_VERSION ".</footer>\n</body>\n</html>\n");
    write_file(context, path, page);
}

void page_heading(Text *page, const char *heading) {
    text_format(page, "<h2>%s</h2>\n", escaped(page->arena, heading));
}

void page_paragraph(Text *page, const char *format, ...) {
    Text words = {.arena = page->arena};
    va_list arguments;
    va_start(arguments, format);
    text_vformat(&words, format, arguments);
    va_end(arguments);
    text_format(page, "<p>%s</p>\n", escaped(page->arena, text_string(&words)));
}

void page_command(Text *page, const char *command) {
    text_format(page, "<pre>%s</pre>\n", escaped(page->arena, command));
}

void page_grid_begin(Text *page) {
    text_add(page, "<div class=\"grid\">\n");
}

void page_grid_end(Text *page) {
    text_add(page, "</div>\n");
}

void page_fold_begin(Text *page, const char *summary) {
    text_format(page, "<details><summary>%s</summary>\n", escaped(page->arena, summary));
}

void page_fold_end(Text *page) {
    text_add(page, "</details>\n");
}

static void add_cells(Text *page, const char *tag, const char *const *cells) {
    for (; *cells; cells++) {
        text_format(page, "<%s>%s</%s>", tag, escaped(page->arena, *cells), tag);
    }
    text_add(page, "</tr>\n");
}

void page_table_begin(Text *page, const char *const *headings) {
    text_add(page, "<div class=\"table\"><table>\n");
    if (headings) {
        text_add(page, "<tr>");
        add_cells(page, "th", headings);
    }
}

void page_table_row(Text *page, Tone tone, const char *const *cells) {
    text_format(page, "<tr class=\"%s\">", TONE_CLASSES[tone]);
    add_cells(page, "td", cells);
}

void page_gauge_row(Text *page, Tone tone, double share, const char *const *cells) {
    text_format(page,
                "<tr class=\"%s\"><td>%s</td><td class=\"used\"><span class=\"gauge\">"
                "<span style=\"width:%.1f%%\"></span></span>%s</td>",
                TONE_CLASSES[tone], escaped(page->arena, cells[0]), 100 * fmin(share, 1),
                escaped(page->arena, cells[1]));
    add_cells(page, "td", cells + 2);
}

void page_table_end(Text *page) {
    text_add(page, "</table></div>\n");
}
