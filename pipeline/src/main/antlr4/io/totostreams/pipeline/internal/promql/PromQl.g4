// The syntax of PromQL. It takes more than we can evaluate, so that ExpressionParser can name what it refuses.
grammar PromQl;

options { caseInsensitive = true; }

query: expr EOF;

// Earlier alternatives bind more tightly.
expr
    : expr op = (OFFSET | '@') '-'? (DURATION | NUMBER | NAME '(' ')')                  # shifted
    | expr RANGE                                                                        # ranged
    | <assoc = right> expr op = '^' matching? expr                                      # binary
    | op = ('+' | '-') expr                                                             # signed
    | expr op = ('*' | '/' | '%') matching? expr                                        # binary
    | expr op = ('+' | '-') matching? expr                                              # binary
    | expr op = ('==' | '!=' | '<' | '<=' | '>' | '>=') BOOL? matching? expr            # binary
    | expr op = (AND | UNLESS | OR) matching? expr                                      # binary
    | '(' expr ')'                                                                      # nested
    | NAME grouping? '(' (expr (',' expr)*)? ')' grouping?                              # call
    | (NAME matchers? | matchers)                                                       # selector
    | NUMBER                                                                            # number
    ;

grouping: (BY | WITHOUT) labels;
matching: (ON | IGNORING) labels (GROUP_SIDE labels?)?;
labels: '(' (label (',' label)* ','?)? ')';
matchers: '{' (matcher (',' matcher)* ','?)? '}';

// A string that stands alone is the metric's name.
matcher: label op = ('=' | '!=' | '=~' | '!~') STRING | STRING;
label: NAME | STRING | BY | WITHOUT | ON | IGNORING | GROUP_SIDE | OFFSET | BOOL | AND | OR | UNLESS;

BY: 'by';
WITHOUT: 'without';
ON: 'on';
IGNORING: 'ignoring';
GROUP_SIDE: 'group_left' | 'group_right';
OFFSET: 'offset';
BOOL: 'bool';
AND: 'and';
OR: 'or';
UNLESS: 'unless';

NUMBER: ([0-9]+ ('.' [0-9]*)? | '.' [0-9]+) ('e' [+-]? [0-9]+)?;
DURATION: ([0-9]+ [a-z]+)+;
RANGE: '[' ~']'* ']';

// Prometheus wants a name with dots in quotes. OpenTelemetry's names all have them, so here they may also stand bare.
NAME: [a-z_:] [a-z0-9_:.]*;
STRING: '"' ('\\' . | ~["\\\n])* '"' | '\'' ('\\' . | ~['\\\n])* '\'' | '`' ~'`'* '`';

COMMENT: '#' ~'\n'* -> skip;
SPACE: [ \t\r\n]+ -> skip;
