#include "client/paper/page.h"

#include <sodium.h>
#include <string.h>

#include "client/paper/html.h"
#include "client/paper/qr.h"
#include "core/policy/policy.h"
#include "proto/paper/lines.h"
#include "proto/paper/pieces.h"
#include "proto/text/timestamp.h"

/* Sized for the narrower of A4 and Letter, and the shorter. Black only, for any printer. */
static const char style[] =
    "@page{margin:11mm 12mm 13mm}\n"
    "html{color-scheme:only light;background:#fff;color:#000}\n"
    "body{max-width:186mm;margin:0 auto;overflow-wrap:anywhere;text-rendering:geometricPrecision;"
    "font:9pt/1.3 'DejaVu Sans',Verdana,sans-serif}\n"
    "@media screen{body{padding:12mm}}\n"
    "code,.lines{font-family:'DejaVu Sans Mono',Menlo,Consolas,monospace}\n"
    "header{display:flex;justify-content:space-between;align-items:baseline;gap:6mm;"
    "border-bottom:.5mm solid;padding-bottom:1.5mm}\n"
    "header p{flex:none;font-weight:bold}\n"
    "h1{font-size:15pt;line-height:1.15;margin:0}\n"
    "aside{float:left;width:59mm;font-size:7.5pt;line-height:1.25}\n"
    "h2{display:inline;font-size:inherit}\n"
    "section{margin-top:1.5mm}\n"
    ".note{border:.3mm solid;padding:1mm 1.5mm;margin-top:2mm;font-size:8pt}\n"
    "h3{font-size:7.5pt;margin:0;padding-top:1mm;break-after:avoid}\n"
    "p{margin:1mm 0 0}\n"
    ".policy{font-size:9pt;margin:2mm 0}\n"
    "dl{display:flex;flex-wrap:wrap;gap:0 6mm;margin:2mm 0 0;font-size:8pt}\n"
    "dt,dd{display:inline;margin:0}dt{font-weight:bold}dd{border-bottom:.1mm dotted}\n"
    ".codes{font-size:0;text-align:right}\n"
    "figure{display:inline-block;width:61.8mm;margin:0;padding-top:2.5mm;text-align:center}\n"
    "svg{display:block;margin:0 auto 2.3mm}\n"
    "figcaption{font-size:6.5pt;line-height:1}\n"
    ".lines{clear:both;columns:2;column-gap:8mm;margin-top:1mm;font-size:7.5pt;line-height:3.25mm}"
    "\n"
    ".lines div{white-space:nowrap;word-spacing:-.17em;break-inside:avoid}\n"
    ".lines .fifth{padding-bottom:.8mm}\n"
    ".lines b{margin-right:.8mm}.lines span{margin-left:.8mm;font-weight:bold}\n";

static void add_head(lk_buf *out, const lk_share *share, const lk_sheet_name *name)
{
    lk_html_head(out, "share", share->holder.text);
    lk_buf_printf(out,
                  "<style>\n%s@page{@bottom-center{font:7pt sans-serif;content:"
                  "'latinkey paper format %d, sheet %s, page ' counter(page) ' of ' "
                  "counter(pages)}}\n</style>\n<body translate=\"no\">\n",
                  style, LK_PAPER_VERSION, name->text);
}

static void add_policy(lk_buf *out, const lk_manifest *manifest)
{
    LK_AUTO(lk_buf) words = {0};
    if (manifest->policy == NULL) {
        const lk_access *access = &manifest->description.access;
        lk_buf_add_text(&words, "one of the groups that the dealer chose from");
        for (size_t i = 0; i < access->holder_count; i++) {
            lk_buf_printf(&words, "%s %s", i == 0 ? ":" : ",", access->holders[i].text);
        }
    } else {
        const lk_status status = lk_policy_words(&words, manifest->policy, NULL);
        lk_buf_add_text(&words, status == LK_OK ? "" : manifest->policy);
        out->failed |= status == LK_E_MEMORY;
    }
    lk_buf_add_text(out, "<p class=\"policy\">To recover the secret, you need <b>");
    lk_html_text(out, lk_buf_text(&words));
    lk_buf_add_text(out, "</b>.</p>\n");
    out->failed |= words.failed;
}

static void add_about(lk_buf *out, const lk_share *share, const lk_manifest *manifest)
{
    char day[sizeof "2000-01-01"] = {0};
    memcpy(day, lk_time_text(manifest->issued).text, sizeof day - 1);
    lk_buf_add_text(out, "<header><h1>latinkey share of <bdi>");
    lk_html_text(out, share->holder.text);
    lk_buf_add_text(out, "</bdi></h1><p>Keep private</p></header>\n<dl>\n");
    lk_html_fact(out, "Label", manifest->label);
    lk_html_fact(out, "Acts for", share->stands_for.text);
    lk_html_fact(out, "Deal", manifest->deal.text);
    lk_html_fact(out, "Dealt", day);
    lk_html_fact(out, "Replaces", manifest->replaces.text);
    lk_html_fact(out, "File", manifest->file);
    lk_buf_add_text(out, "</dl>\n");
}

static void add_guide(lk_buf *out, const lk_manifest *manifest, const char *note)
{
    lk_buf_add_text(out, "<aside>\n");
    add_policy(out, manifest);
    lk_html_note(out, note);
    lk_buf_add_text(out,
                    "<section><h2>What this is.</h2> One piece of a secret, such as a key or a "
                    "password, that was split with the free program latinkey. Lock it away: "
                    "whoever sees it can copy it.");
    lk_buf_add_text(out, manifest->file != NULL
                             ? " The secret opens the file named above; keep that too."
                             : "");
    lk_buf_add_text(out,
                    "</section>\n<section><h2>How to use it.</h2> Ask whoever gave you this for "
                    "latinkey&#8217;s recovery page, one file that opens in any browser with "
                    "no network. Give it a photograph of this sheet, ");
    lk_buf_add_text(out, manifest->online_only
                             ? "and the invitation that you were sent. Only the dealer who sent "
                               "that can recover this secret.</section>\n"
                             : "and the other holders&#8217; pieces. Never use a web site or an "
                               "online scanner.</section>\n");
    lk_buf_printf(out,
                  "<section><h2>With a terminal.</h2> <code>latinkey page</code> writes that page. "
                  "<code>latinkey inspect FILE</code> checks a scan, and <code>latinkey %s</code> "
                  "uses it.</section>\n<section><h2>If two codes are spoilt,</h2> type the lines "
                  "below, each with its number. Case, spaces and one slip a line do not matter. "
                  "There is no letter I, L, O or U. One holder&#8217;s %s lines will do for "
                  "all.</section>\n</aside>\n",
                  manifest->online_only ? "submit" : "combine",
                  manifest->online_only ? "M" : "M and E");
}

static lk_status add_codes(lk_buf *out, const lk_sheet *sheet, const lk_sheet_name *name,
                           lk_error *err)
{
    const size_t count = lk_piece_count(sheet);
    lk_buf_add_text(out, "<div class=\"codes\">\n");
    for (size_t place = 1; place <= count + 1; place++) {
        LK_AUTO(lk_buf) text = {0};
        lk_piece_write(&text, sheet, name, place <= count ? place : LK_SPARE_PIECE);
        lk_buf_add_text(out, "<figure>");
        LK_TRY(lk_qr_svg(out, &text, err));
        if (place <= count) {
            lk_buf_printf(out, "<figcaption>Code %zu of %zu", place, count);
        } else {
            lk_buf_add_text(out, "<figcaption>Spare for any one code");
        }
        lk_buf_printf(out, ", sheet %s</figcaption></figure>\n", name->text);
    }
    lk_buf_add_text(out, "</div>\n");
    return LK_OK;
}

static void add_line(lk_buf *out, const lk_line *line)
{
    lk_buf_printf(out, "<div%s><b>%s</b>", line->number % 5 == 0 ? " class=\"fifth\"" : "",
                  lk_line_label_of(line->kind, line->number).text);
    for (size_t at = 0; at < LK_LINE_SYMBOLS; at += LK_GROUP_SYMBOLS) {
        lk_buf_printf(out, " %.*s", LK_GROUP_SYMBOLS, line->symbols + at);
    }
    lk_buf_printf(out, " <span>%.*s</span></div>\n", LK_CHECK_SYMBOLS,
                  line->symbols + LK_LINE_SYMBOLS);
}

static void add_lines(lk_buf *out, const lk_sheet *sheet)
{
    lk_buf_add_text(out, "<div class=\"lines\">\n");
    lk_line line;
    for (lk_block_kind kind = 0; kind <= LK_BLOCK_SEALED && sheet->lines[kind] > 0; kind++) {
        lk_buf_printf(out, "<h3>%s, %zu lines</h3>\n", lk_block_label(kind), sheet->lines[kind]);
        for (size_t number = 1; number <= sheet->lines[kind]; number++) {
            lk_line_make(&line, sheet, kind, number);
            add_line(out, &line);
        }
    }
    sodium_memzero(&line, sizeof line);
    lk_buf_add_text(out, "</div>\n");
}

static void free_sheet(lk_sheet *sheet)
{
    lk_buf_free(&sheet->symbols);
}

lk_status lk_paper_page(lk_buf *out, const lk_share *share, const lk_manifest *manifest,
                        const lk_buf *sealed, const char *note, lk_error *err)
{
    LK_CLEANUP(free_sheet) lk_sheet sheet = {0};
    lk_sheet_name name;
    LK_TRY(lk_sheet_pack(&sheet, &share->token, &manifest->token, sealed, err));
    LK_TRY(lk_sheet_name_of(&name, &sheet.symbols, err));
    add_head(out, share, &name);
    add_about(out, share, manifest);
    add_guide(out, manifest, note);
    LK_TRY(add_codes(out, &sheet, &name, err));
    add_lines(out, &sheet);
    lk_buf_add_text(out, "</body>\n</html>\n");
    return lk_buf_check(out, err);
}
