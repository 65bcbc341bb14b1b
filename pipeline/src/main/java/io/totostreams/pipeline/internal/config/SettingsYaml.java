package io.totostreams.pipeline.internal.config;

import io.totostreams.model.BadInputException;
import io.totostreams.schemas.internal.json.Quoting;
import java.io.StringReader;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.error.MarkedYAMLException;
import org.yaml.snakeyaml.error.YAMLException;
import org.yaml.snakeyaml.nodes.MappingNode;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.NodeTuple;
import org.yaml.snakeyaml.nodes.ScalarNode;
import org.yaml.snakeyaml.nodes.SequenceNode;
import org.yaml.snakeyaml.nodes.Tag;

/**
 * Reads YAML into the maps, lists and text of a {@link SettingsTree}. A key with no value is left out.
 *
 * @param faults takes those that leave the rest readable
 */
record SettingsYaml(Map<String, String> environment, List<String> faults) {
    /** Stands in the tree for an environment variable that is not set. YAML cannot hold this character unescaped. */
    static final String UNSET = "\0unset";

    private static final Logger LOG = LoggerFactory.getLogger(SettingsYaml.class);
    private static final Pattern VARIABLE = Pattern.compile("\\$\\{([A-Za-z_]\\w*)(?::-([^}]*))?}");

    /** The parser's other complaints quote the text at fault, which may be a secret. */
    private static final Pattern QUOTES_NOTHING = Pattern.compile(
            ".* not allowed here|could not find expected ':'|found unexpected end of stream|expected (<block end>|',' or|the node).*|.*\\(TAB\\).*");

    private static final int MAX_DEPTH = 16;
    private static final char NO_BREAK_SPACE = 0xa0;

    /** Null if it holds nothing. {@code source} names it in messages. */
    @Nullable
    Object parse(String yaml, String source) {
        LoaderOptions options = new LoaderOptions();
        options.setMergeOnCompose(true);
        try {
            Node node = new Yaml(options).compose(new StringReader(yaml));
            return node == null ? null : convert(node, source, 0);
        } catch (MarkedYAMLException e) {
            throw new BadInputException(source + " line " + (e.getProblemMark().getLine() + 1) + " is not valid YAML: "
                    + (QUOTES_NOTHING.matcher(e.getProblem()).matches()
                            ? e.getProblem()
                            : "the text at column " + (e.getProblemMark().getColumn() + 1) + " may need single quotes")
                    + hintAtNoBreakSpace(yaml));
        } catch (YAMLException e) {
            throw new BadInputException(source + " is not valid YAML: " + e.getMessage(), e);
        }
    }

    private @Nullable Object convert(Node node, String source, int depth) {
        if (depth > MAX_DEPTH) {
            throw new BadInputException(source + " is nested more than " + MAX_DEPTH + " levels deep");
        }
        if (node instanceof SequenceNode sequence) {
            return sequence.getValue().stream()
                    .map(item -> convert(item, source, depth + 1))
                    .filter(Objects::nonNull)
                    .toList();
        }
        if (node instanceof MappingNode mapping) {
            return convertMap(mapping, source, depth);
        }
        return node.getTag().equals(Tag.NULL) ? null : expand(((ScalarNode) node).getValue());
    }

    private Map<String, Object> convertMap(MappingNode mapping, String source, int depth) {
        Map<String, Object> map = new LinkedHashMap<>();
        Set<String> keys = new HashSet<>();
        for (NodeTuple entry : mapping.getValue()) {
            String key = String.valueOf(convert(entry.getKeyNode(), source, depth + 1));
            String place =
                    source + " line " + (entry.getKeyNode().getStartMark().getLine() + 1);
            if (!keys.add(key)) {
                faults.add(place + " sets " + Secrets.key(key) + " a second time");
            }
            if (key.matches("(match\\.)?tags") && entry.getValueNode() instanceof MappingNode tags) {
                warnOfBlankTags(tags, source);
            }
            Object value = convert(entry.getValueNode(), source, depth + 1);
            if (value != null) {
                map.put(key, value);
            } else if (Secrets.END_OF_KEY.matcher(key).find()
                    || entry.getValueNode().getAnchor() != null
                    || Secrets.TOKEN_KEY.matcher(key).matches()) {
                // YAML reads {token:abc}, "token: &abc" and "token: #abc" as keys with no value: an open server.
                faults.add(place + " gives " + Secrets.key(key)
                        + " no value; write key: 'value', with a space and quotes");
            }
        }
        return map;
    }

    /** Puts in the environment variables that a text names. */
    String expand(String text) {
        return VARIABLE.matcher(text).replaceAll(variable -> {
            String value = environment.getOrDefault(variable.group(1), variable.group(2));
            if (value == null) {
                faults.add("the settings use the environment variable " + variable.group(1) + ", which is not set");
                return UNSET;
            }
            return Matcher.quoteReplacement(value);
        });
    }

    /** A template that leaves a tag blank would otherwise widen its job to every series, and unseen. */
    private static void warnOfBlankTags(MappingNode tags, String source) {
        for (NodeTuple tag : tags.getValue()) {
            if (tag.getKeyNode() instanceof ScalarNode name
                    && tag.getValueNode().getTag().equals(Tag.NULL)) {
                LOG.warn(
                        "{} line {} gives the tag {} no value, so it is ignored",
                        source,
                        name.getStartMark().getLine() + 1,
                        Quoting.quoted(name.getValue()));
            }
        }
    }

    /** Text that was copied from a web page often has one, and the parser then blames another line. */
    private static String hintAtNoBreakSpace(String yaml) {
        int place = yaml.indexOf(NO_BREAK_SPACE);
        return place < 0
                ? ""
                : "; line " + yaml.substring(0, place + 1).lines().count()
                        + " has a no-break space, which YAML does not count as a space";
    }
}
