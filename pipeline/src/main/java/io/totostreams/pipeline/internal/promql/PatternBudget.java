package io.totostreams.pipeline.internal.promql;

import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Bounds what the regular expressions of one request or expression compile to. RE2J has no limit of its own: it writes
 * each repeat out in full, and recurses once for each operator.
 */
final class PatternBudget {
    private static final int MOST_CHARACTERS = 30_000;

    /** An operator counts as this many characters, which keeps the recursion within a thread's stack. */
    private static final int OPERATOR = 8;

    private static final Pattern TOKEN = Pattern.compile(
            "(?s)(?<group>\\)|\\\\E)?\\{(?<least>\\d{1,8})(?:,(?<most>\\d{0,8}))?}|(?<operator>[(|?*+^$\\[]|\\\\\\w)|\\\\\\\\|.");

    /** RE2J never finishes folding the case of U+1C80 to U+1C88, be they named or inside a range. */
    private static final Pattern UNFOLDABLE = Pattern.compile(
            "[\\x{1c80}-\\x{1c88}]|\\\\x\\{0*1[cC]8\\d}|[\\x00-\\x{1c7f}]-(\\\\x\\{|\\\\?[^\\x00-\\x{1c7f}])(?=.*])",
            Pattern.DOTALL);

    private static final Pattern IGNORES_CASE = Pattern.compile("\\(\\?[msU]*i");

    private long spent;

    /** Takes a pattern's size from the budget. Returns why the pattern must not be compiled, if it must not. */
    Optional<String> spend(String pattern) {
        spent += size(pattern);
        if (spent > MOST_CHARACTERS) {
            return Optional.of("the regular expressions are too large: with their repeats written out, they may have "
                    + MOST_CHARACTERS + " characters in all");
        }
        return IGNORES_CASE.matcher(pattern).find()
                        && UNFOLDABLE.matcher(pattern).find()
                ? Optional.of("(?i) cannot be used with a range that may hold U+1C80 to U+1C88")
                : Optional.empty();
    }

    /**
     * An upper bound. A group's repeat is taken to repeat all that came before it, so that no way of quoting a bracket
     * can hide a group's size.
     */
    private static long size(String pattern) {
        long size = 0;
        Matcher token = TOKEN.matcher(pattern);
        while (size <= MOST_CHARACTERS && token.find()) {
            if (token.group("least") == null) {
                size += token.group("operator") == null ? 1 : OPERATOR;
            } else {
                long copies = Math.max(
                        Long.parseLong(token.group("least")),
                        Long.parseLong("0" + Objects.toString(token.group("most"), "")));
                size += Math.max(1, copies) * (OPERATOR + (token.group("group") == null ? 0 : size));
            }
        }
        return size;
    }
}
