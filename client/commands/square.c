#include "client/square/commands.h"

const lk_command lk_command_square = {
    .name = "square",
    .summary = "Study Latin squares, their symmetries and their critical sets",
    .description =
        "A square file has one row a line, with . for an empty cell; CSV, LaTeX, letters, the "
        "nested brackets of GAP and Python and a whole square on a line work too, and - is "
        "standard input. Rows, columns and symbols count from 1.\n"
        "A paratopism theta is written '((1 2);(Id,(1 2 3),(1 2)))', or up to order 9 "
        "'((12);(Id,(123),(12)))'. Quote it for the shell.",
    .examples = LK_EXAMPLES(
        {"List a square's symmetries", "latinkey square group square.txt"},
        {"Count its critical sets under each of them", "latinkey square census square.txt"}),
    .subcommands = LK_SUBCOMMANDS(
        &lk_square_complete_command, &lk_square_critical_command, &lk_square_random_command,
        &lk_square_orbits_command, &lk_square_theta_command, &lk_square_group_command,
        &lk_square_classes_command, &lk_square_census_command, &lk_square_smallest_command),
};
