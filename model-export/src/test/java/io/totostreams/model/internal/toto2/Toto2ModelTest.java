package io.totostreams.model.internal.toto2;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.totostreams.model.BadInputException;
import io.totostreams.model.internal.checkpoint.Checkpoint;
import io.totostreams.model.internal.network.Architecture;
import io.totostreams.model.internal.source.Models;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class Toto2ModelTest {
    @ParameterizedTest
    @CsvSource({"4m, 4144448", "22m, 21915584", "313m, 312684608", "1B, 1041033024", "2.5B, 2454281792"})
    void officialShapesHaveThePublishedNumberOfParameters(String size, long published) {
        Architecture model = Models.find("random:Toto-2.0-" + size);

        assertThat(model.parameterCount()).isEqualTo(published);
    }

    @Test
    void newResidualsFollowTheUnitScalingRule() {
        Map<String, Float> taus =
                ((Toto2Model) Models.find("random:Toto-2.0-4m")).residuals().taus();

        assertThat(taus.get("transformer.layers.0.attn_tau")).isCloseTo(0.5205556f, within(1e-6f));
        assertThat(taus.get("transformer.layers.3.mlp_tau")).isCloseTo(0.0696942f, within(1e-6f));
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "d_ff | 700 | tensor transformer.layers.0.ffn.fc1.weight has shape [1376, 256], but the config"
                        + " calls for shape [1400, 256]",
                "mlp_bias | true | tensor transformer.layers.0.ffn.fc1.bias is missing",
                "attn_bias | false | tensor transformer.layers.0.attn.in_proj.bias has no place",
                "num_output_patches | 2 | num_output_patches must be 1, but is 2",
                "patch_size | null | patch_size must be a whole number of at least 1, but is missing",
                "num_groups | 3 | num_groups must be a divisor of num_heads"
            })
    void refusesAConfigThatDoesNotFit(String key, String value, String cause) throws IOException {
        Checkpoint good = Models.find("random:Toto-2.0-4m").checkpoint();
        ObjectNode config = good.config().deepCopy();
        config.set(key, new ObjectMapper().readTree(value));

        assertThatThrownBy(
                        () -> Toto2Model.of(new Checkpoint("m", "some/folder", good.digest(), config, good.tensors())))
                .isInstanceOf(BadInputException.class)
                .hasMessageContainingAll("some/folder", cause);
    }

    @Test
    void theStarterIsAtMostTenMegabytes() throws IOException {
        Path folder = Path.of(Models.find("starter").checkpoint().location());

        assertThat(Files.size(folder.resolve(Checkpoint.WEIGHTS_FILE))).isLessThanOrEqualTo(10_000_000);
    }
}
