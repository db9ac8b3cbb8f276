#include "client/square/colouring.h"

#include <string.h>

enum {
    CELL = 48,
    MARGIN = 32,
    LINE = 22,
    LEAST_WIDTH = 440,
    CHARACTER = 8 /* a little over the width of one in the caption */
};

/* Light enough for black text, and unlike their neighbours, from the terminals' 6x6x6 colour cube.
 */
static unsigned colour_of(size_t orbit)
{
    static const uint8_t palette[] = {117, 222, 157, 218, 183, 229, 116, 216, 149, 153, 210, 195,
                                      180, 147, 227, 79,  224, 111, 214, 194, 213, 109, 187, 87};
    return palette[orbit % LK_COUNT(palette)];
}

static unsigned rgb_of(unsigned colour)
{
    static const unsigned levels[] = {0x00, 0x5F, 0x87, 0xAF, 0xD7, 0xFF};
    const unsigned cube = colour - 16;
    return levels[cube / 36] << 16 | levels[cube / 6 % 6] << 8 | levels[cube % 6];
}

lk_orbit_name lk_name_of_orbit(size_t orbit)
{
    lk_orbit_name name = {{0}};
    size_t length = 1;
    for (size_t rest = orbit / 26; rest > 0; rest = (rest - 1) / 26) {
        length++;
    }
    for (size_t rest = orbit + 1; length > 0; rest = (rest - 1) / 26) {
        name.text[--length] = (char)('A' + (rest - 1) % 26);
    }
    return name;
}

void lk_colouring_add_grid(lk_buf *out, const lk_colouring *colouring, bool coloured)
{
    const size_t n = colouring->square->order;
    const int digits = 1 + (n > 9) + (n > 99);
    const int letters = (int)strlen(lk_name_of_orbit(colouring->orbits.count - 1).text);
    for (size_t cell = 0; cell < n * n; cell++) {
        const size_t orbit = colouring->orbits.of_cell[cell];
        const bool marked = colouring->marked[cell];
        if (coloured) {
            lk_buf_printf(out, "\033[%s38;5;16;48;5;%um", marked ? "1;" : "", colour_of(orbit));
        }
        lk_buf_printf(out, "%c%*d %-*s%c%s", marked ? '[' : ' ', digits,
                      colouring->square->cells[cell] + 1, letters, lk_name_of_orbit(orbit).text,
                      marked ? ']' : ' ', coloured ? "\033[0m" : "");
        lk_buf_add_text(out, (cell + 1) % n == 0 ? "\n" : "");
    }
}

static void add_ring(lk_buf *out, size_t x, size_t y, int radius)
{
    lk_buf_printf(out,
                  "<circle cx=\"%zu\" cy=\"%zu\" r=\"%d\" fill=\"#fff\" stroke=\"#000\" "
                  "stroke-width=\"2\"/>\n",
                  x, y, radius);
}

static void add_corner(lk_buf *out, size_t right, size_t top)
{
    lk_buf_printf(out, "<path d=\"M%zu %zuh-11l11 11z\"/>\n", right, top);
}

static void add_cell(lk_buf *out, const lk_colouring *colouring, size_t row, size_t column)
{
    const size_t cell = row * colouring->square->order + column;
    const size_t orbit = colouring->orbits.of_cell[cell];
    const size_t x = MARGIN + column * CELL;
    const size_t y = MARGIN + row * CELL;
    lk_buf_printf(out,
                  "<rect x=\"%zu\" y=\"%zu\" width=\"%d\" height=\"%d\" fill=\"#%06x\" "
                  "stroke=\"#444\"/>\n",
                  x, y, CELL, CELL, rgb_of(colour_of(orbit)));
    if (colouring->marked[cell]) {
        add_ring(out, x + CELL / 2, y + CELL / 2, 14);
    }
    if (colouring->forced[orbit]) {
        add_corner(out, x + CELL, y);
    }
    lk_buf_printf(out,
                  "<text x=\"%zu\" y=\"%zu\" font-size=\"17\" text-anchor=\"middle\">%d</text>\n",
                  x + CELL / 2, y + CELL / 2 + 6, colouring->square->cells[cell] + 1);
    lk_buf_printf(out, "<text x=\"%zu\" y=\"%zu\" font-size=\"9\">%s</text>\n", x + 3, y + CELL - 3,
                  lk_name_of_orbit(orbit).text);
}

static void add_numbers(lk_buf *out, size_t n)
{
    lk_buf_add_text(out, "<g fill=\"#555\" font-size=\"11\" text-anchor=\"middle\">\n");
    for (size_t i = 0; i < n; i++) {
        const size_t middle = MARGIN + i * CELL + CELL / 2;
        lk_buf_printf(out,
                      "<text x=\"%zu\" y=\"%d\">%zu</text><text x=\"%d\" y=\"%zu\">%zu</text>\n",
                      middle, MARGIN - 8, i + 1, MARGIN - 13, middle + 4, i + 1);
    }
    lk_buf_add_text(out, "</g>\n");
}

static void add_key(lk_buf *out, const lk_colouring *colouring, size_t y)
{
    size_t marks = 0;
    for (size_t cell = 0; cell < lk_square_size(colouring->square); cell++) {
        marks += colouring->marked[cell];
    }
    lk_buf_printf(out, "<text x=\"%d\" y=\"%zu\">Orbits, by letter and colour: %zu</text>\n",
                  MARGIN, y, colouring->orbits.count);
    y += LINE;
    add_corner(out, MARGIN + 13, y - 10);
    lk_buf_printf(out, "<text x=\"%d\" y=\"%zu\">Forced orbits: τ = %zu</text>\n", MARGIN + LINE, y,
                  colouring->tau);
    y += LINE;
    if (marks > 0 || colouring->marked_is_critical) {
        add_ring(out, MARGIN + 7, y - 5, 6);
        lk_buf_printf(out, "<text x=\"%d\" y=\"%zu\">A %s set of size %zu</text>\n", MARGIN + LINE,
                      y, colouring->marked_is_critical ? "Θ-critical" : "given", marks);
    }
}

/* Writes Θ from `y` down, breaking lines between numbers, and returns where the next line goes. */
static size_t add_caption(lk_buf *out, const lk_theta *theta, size_t y, size_t columns)
{
    lk_buf text = {0};
    lk_buf_add_text(&text, "Θ = ");
    lk_theta_print(&text, theta);
    out->failed |= text.failed;
    for (const char *rest = lk_buf_text(&text); *rest != '\0'; y += LINE) {
        size_t length = strnlen(rest, columns);
        while (rest[length] != '\0' && rest[length] != '(' && rest[length] != ' ') {
            length--;
        }
        lk_buf_printf(out, "<text x=\"%d\" y=\"%zu\">%.*s</text>\n", MARGIN, y, (int)length, rest);
        rest += length;
    }
    lk_buf_free(&text);
    return y;
}

void lk_colouring_add_svg(lk_buf *out, const lk_colouring *colouring)
{
    const size_t n = colouring->square->order;
    const size_t side = n * CELL + 2 * MARGIN;
    const size_t width = side > LEAST_WIDTH ? side : LEAST_WIDTH;
    lk_buf caption = {0};
    const size_t key = add_caption(&caption, colouring->theta, side, (width - MARGIN) / CHARACTER);
    const size_t height = key + 3 * LINE;
    lk_buf_printf(out,
                  "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%zu\" height=\"%zu\" "
                  "viewBox=\"0 0 %zu %zu\" font-family=\"sans-serif\" font-size=\"13\">\n"
                  "<title>The Θ-colouring of a Latin square of order %zu</title>\n"
                  "<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n",
                  width, height, width, height, n);
    add_numbers(out, n);
    for (size_t row = 0; row < n; row++) {
        for (size_t column = 0; column < n; column++) {
            add_cell(out, colouring, row, column);
        }
    }
    lk_buf_add_text(out, lk_buf_text(&caption));
    out->failed |= caption.failed;
    add_key(out, colouring, key);
    lk_buf_add_text(out, "</svg>\n");
    lk_buf_free(&caption);
}
