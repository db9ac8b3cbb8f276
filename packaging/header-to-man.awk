# Makes latinkey(3) of latinkey.h, so that the interface is described once.
# Usage: awk -v version=VERSION -f header-to-man.awk latinkey.h

function put(text) {
    gsub(/\\/, "\\e", text)
    gsub(/-/, "\\-", text)
    print "\\&" text
}

NR == 1 {
    print ".TH LATINKEY 3 \"\" \"latinkey " version "\" \"latinkey\""
    print ".SH NAME\nlatinkey \\- plan, split, inspect and recover secrets in memory"
    print ".SH SYNOPSIS\n.B #include <latinkey.h>\n.SH DESCRIPTION\n.nf"
    introduction = 1
    next
}
introduction && /^ \*\// { introduction = 0; print ".fi\n.SH FUNCTIONS"; next }
introduction { put(substr($0, 4)); next }
/^#/ || /^extern/ || /^}/ || /^$/ { next }
/^ ?\/?\*/ {
    if (/^\/\*/) print ".fi\n.PP"
    sub(/ ?\*\/$/, "")
    sub(/^ ?\/?\* ?/, "")
    if ($0 != "") put($0)
    described = 1
    next
}
{
    if (described) print ".sp\n.nf"
    described = 0
    print ".ft B"
    put("    " $0)
    print ".ft R"
}
END { print ".fi\n.SH SEE ALSO\n.BR latinkey (1)" }
