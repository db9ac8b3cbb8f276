#include "tests/support/census_file.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/memory.h"
#include "tests/support/notation.h"
#include "tests/support/sat.h"

static void require(bool holds)
{
    if (!holds) {
        fputs("cannot read docs/census-7.csv; run this from the repository's root\n", stderr);
        abort();
    }
}

/* Cuts the next field off the line. No field holds a quotation mark. */
static char *next_field(char **line)
{
    require(*line != NULL);
    if (**line != '"') {
        return strsep(line, ",\n");
    }
    ++*line;
    char *field = strsep(line, "\"");
    strsep(line, ",\n");
    return field;
}

/* `sizes` is like "2: 9; 3: 18", and `examples` like "111 222; 111 123 212". */
static void read_sizes(census_row *row, char *sizes, char *examples)
{
    while (sizes != NULL) {
        char *count = NULL;
        const size_t size = strtoul(strsep(&sizes, ";"), &count, 10);
        require(size <= LK_MAX_CENSUS_ORBITS && *count == ':' && examples != NULL);
        row->counts[size] = strtoull(count + 1, NULL, 10);
        const char *example = strsep(&examples, ";");
        for (size_t i = 0; i < size; i++, example += 3) {
            example += strspn(example, " ");
            require(strspn(example, "1234567") == 3);
            for (size_t at = 0; at < 3; at++) {
                row->examples[size][i].at[at] = (uint16_t)(example[at] - '1');
            }
        }
        require(example[strspn(example, " {}")] == '\0');
    }
    require(examples == NULL);
}

static void read_row(census_row *row, char *line)
{
    enum {
        NAME,
        ROWS,
        CLASS = 4,
        THETA,
        SIZES = 13,
        EXAMPLES,
        COLUMNS
    };
    char *fields[COLUMNS];
    for (size_t i = 0; i < COLUMNS; i++) {
        fields[i] = next_field(&line);
    }
    snprintf(row->name, sizeof row->name, "%s", fields[NAME]);
    snprintf(row->rows, sizeof row->rows, "%s", fields[ROWS]);
    row->class = strtoul(fields[CLASS], NULL, 10);
    row->theta = theta_from(fields[THETA], 7);
    read_sizes(row, fields[SIZES], fields[EXAMPLES]);
}

census_row *census_rows(size_t *count)
{
    FILE *file = fopen("docs/census-7.csv", "r");
    char line[4096];
    require(file != NULL && fgets(line, sizeof line, file) != NULL);
    census_row *rows = NULL;
    for (*count = 0; fgets(line, sizeof line, file) != NULL; ++*count) {
        require(LK_GROW(rows, *count + 1, NULL) == LK_OK);
        read_row(&rows[*count], line);
    }
    require(fclose(file) == 0 && *count > 0);
    return rows;
}

size_t census_row_critical_examples(const census_row *row)
{
    LK_AUTO(lk_square) square = square_from(row->rows);
    sat_encoding encoding;
    sat_encode(&encoding, &row->theta);
    size_t critical = 0;
    for (size_t size = 0; size <= LK_MAX_CENSUS_ORBITS; size++) {
        bool good = row->counts[size] > 0 && lk_theta_preserves(&row->theta, &square);
        for (size_t i = 0; i < size; i++) {
            good = good && lk_square_has(&square, row->examples[size][i]);
        }
        critical += good && sat_is_critical(&encoding, row->examples[size], size);
    }
    sat_free(&encoding);
    return critical;
}

size_t census_row_sizes(const census_row *row)
{
    size_t sizes = 0;
    for (size_t size = 0; size <= LK_MAX_CENSUS_ORBITS; size++) {
        sizes += row->counts[size] > 0;
    }
    return sizes;
}
