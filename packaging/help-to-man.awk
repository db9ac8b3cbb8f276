# Turns the output of `latinkeyd --help` into its man page, so that the two cannot differ.

function roff(text) {
    gsub(/\\/, "\\e", text)
    gsub(/-/, "\\-", text)
    gsub(/'/, "\\(aq", text)
    return text ~ /^\./ ? "\\&" text : text
}

BEGIN {
    print ".TH LATINKEYD 8 \"\" \"latinkey " version "\" \"latinkey manual\"\n.nh\n.ad l"
    print ".SH NAME\nlatinkeyd \\- the dealer of latinkey"
}

sub(/^Usage: /, "") {
    print ".SH SYNOPSIS\n" roff($0) "\n.SH DESCRIPTION"
    next
}

/^$/ {
    paragraph = 1
    next
}

/^[A-Z][^.]*:$/ && paragraph {
    section = toupper($1)
    sub(/[,:]$/, "", section)
    print ".SH " section
    paragraph = 0
    next
}

section == "EXAMPLES" && sub(/^ +/, "") {
    print ".PP\n.EX\n" roff($0) "\n.EE"
    next
}

# An entry: a term, two spaces or more, and what it means.
sub(/^ +/, "") {
    if (match($0, /  +/)) {
        print ".TP\n\\fB" roff(substr($0, 1, RSTART - 1)) "\\fR"
        $0 = substr($0, RSTART + RLENGTH)
    } else if (/^--/) {
        print ".TP\n\\fB" roff($0) "\\fR"
        next
    }
    print roff($0)
    next
}

{
    print (paragraph && section ? ".PP\n" : "") roff($0)
    paragraph = 0
}

END {
    print ".SH SEE ALSO\n.BR latinkey (1)"
}
