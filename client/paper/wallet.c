#include "client/paper/wallet.h"

#include "client/paper/html.h"
#include "client/paper/qr.h"
#include "proto/text/timestamp.h"

/* Two faces of a bank card's size, 85.6 by 54 mm. Black only, for any printer. */
static const char style[] =
    "@page{margin:15mm}\n"
    "html{color-scheme:only light;background:#fff;color:#000}\n"
    "body{margin:0;overflow-wrap:anywhere;font:6.5pt/1.25 'DejaVu Sans',Verdana,sans-serif}\n"
    "@media screen{body{padding:12mm}}\n"
    "code{font-family:'DejaVu Sans Mono',Menlo,Consolas,monospace}\n"
    "main{display:flex;width:171.2mm;outline:.2mm solid}\n"
    "section{box-sizing:border-box;width:85.6mm;min-height:54mm;padding:3mm 4mm;display:flex;"
    "flex-direction:column;justify-content:space-between;gap:1mm}\n"
    "section+section{border-left:.2mm dashed}\n"
    "h1{font-size:9pt;line-height:1.15;margin:0}\n"
    "p,dl{margin:0}dt,dd{display:inline;margin:0}dt{font-weight:bold}\n"
    ".card{display:flex;justify-content:space-between;align-items:center}\n"
    ".card code{font-size:11pt;line-height:1.6;font-weight:bold;white-space:pre}\n"
    ".card svg{margin:1.5mm 0}\n"
    ".blank{height:5.5mm;border-bottom:.1mm dotted}\n"
    ".how,.note{font-size:9pt;margin-top:4mm;width:171.2mm}\n";

static lk_status add_front(lk_buf *out, const lk_card *card, const lk_name *holder,
                           const lk_manifest *manifest, lk_error *err)
{
    LK_AUTO(lk_buf) groups = {0};
    lk_card_write(&groups, card);
    LK_TRY(lk_buf_check(&groups, err));
    const int half = (int)groups.length / 2;
    lk_buf_add_text(out, "<section><h1>latinkey card of <bdi>");
    lk_html_text(out, holder->text);
    lk_buf_printf(out, "</bdi></h1>\n<div class=\"card\"><code>%.*s\n%s</code>", half,
                  lk_buf_text(&groups), lk_buf_text(&groups) + half + 1);
    LK_TRY(lk_qr_svg(out, &groups, err));
    lk_buf_add_text(out, "</div>\n<dl>\n");
    lk_html_fact(out, "Label", manifest->label);
    lk_html_fact(out, "Deal", manifest->deal.text);
    lk_buf_printf(out, "<div><dt>Dealt</dt> <dd>%.10s</dd></div></dl></section>\n",
                  lk_time_text(manifest->issued).text);
    return LK_OK;
}

/* With "-" the cards are asked for even if somebody has planted a share in the kit's file. */
static void add_back(lk_buf *out, const lk_manifest *manifest, const char *kit_at)
{
    lk_buf_add_text(out, "<section><p><b>Keep private.</b> These 40 characters open one share of a "
                         "secret. The share is in the deal&#8217;s kit, a file that is not secret. "
                         "<b>Cards without a kit recover nothing.</b></p>\n"
                         "<div><b>The kit is kept at</b> ");
    if (kit_at != NULL) {
        lk_buf_add_text(out, "<bdi>");
        lk_html_text(out, kit_at);
        lk_buf_add_text(out, "</bdi>");
    } else {
        lk_buf_add_text(out, "<div class=\"blank\"></div><div class=\"blank\"></div>");
    }
    lk_buf_printf(out,
                  "</div>\n<p>%s and type the characters. Case and spaces do not matter, and there "
                  "is no I, L, O or U. Type ? for up to four that you cannot read.</p></section>\n",
                  manifest->online_only
                      ? "When invited, open latinkey&#8217;s recovery page in a browser, or run "
                        "<code>latinkey submit --invitation FILE -</code>"
                      : "With enough holders, open latinkey&#8217;s recovery page in a browser, or "
                        "run <code>latinkey combine deal.kit -</code>");
}

lk_status lk_wallet_page(lk_buf *out, const lk_card *card, const lk_name *holder,
                         const lk_manifest *manifest, const char *kit_at, const char *note,
                         lk_error *err)
{
    lk_html_head(out, "card", holder->text);
    lk_buf_printf(out, "<style>\n%s</style>\n<body translate=\"no\">\n<main>\n", style);
    LK_TRY(add_front(out, card, holder, manifest, err));
    add_back(out, manifest, kit_at);
    lk_buf_add_text(out, "</main>\n<p class=\"how\">Cut along the solid line. Fold along the "
                         "dashed one, with the print inside.</p>\n");
    lk_html_note(out, note);
    lk_buf_add_text(out, "</body>\n</html>\n");
    return lk_buf_check(out, err);
}
