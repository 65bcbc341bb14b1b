package io.totostreams.model.internal.checkpoint;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.totostreams.model.BadInputException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SafetensorsFileTest {
    @TempDir
    Path folder;

    @ParameterizedTest
    @CsvSource({
        "F32, 8, 0000c03f000020c1, 1.5, -10",
        "BF16, 4, c03f20c1, 1.5, -10",
        "F16, 4, 003e00c9, 1.5, -10",
        "F16, 4, 0100ff7b, 5.9604645e-8, 65504"
    })
    void readsEachFloatFormat(String dtype, int bytes, String hex, float first, float second) throws IOException {
        Tensor tensor = new SafetensorsFile(file(entry(dtype, "[1,2]", bytes), hex)).read("w");

        assertThat(tensor.shape()).isEqualTo(List.of(1L, 2L));
        assertThat(tensor.values()).containsExactly(first, second);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "F32 | [2] | 8 | 0000c03f | it is truncated: tensor w ends",
                "F32 | [3] | 4 | 0000c03f | tensor w of shape [3] cannot span bytes 0 to 4",
                "I64 | [1] | 8 | 0000000000000000 | tensor w has dtype I64",
                "F32 | [9999999999,9999999999] | 4 | 0000c03f | an impossible size",
                "F32 | [1] | 4 | 000000000000c03f | 4 more bytes than its header accounts for",
                "F32 | [1] | 4 | 0000c07f | tensor w holds NaN"
            })
    void namesTheFileAndTheFault(String dtype, String shape, int bytes, String hex, String fault) throws IOException {
        Path file = file(entry(dtype, shape, bytes), hex);

        assertThatThrownBy(() -> new SafetensorsFile(file).read("w"))
                .isInstanceOf(BadInputException.class)
                .hasMessageContainingAll(file.toString(), fault);
    }

    @Test
    void refusesTensorsThatShareBytes() throws IOException {
        String one = entry("F32", "[1]", 4);
        Path file = file(one.replace("}}", "},") + one.substring(1).replace("\"w\"", "\"v\""), "0000c03f");

        assertThatThrownBy(() -> new SafetensorsFile(file)).hasMessageContaining("overlap");
    }

    @Test
    void recognisesAnLfsPointer() throws IOException {
        Path file = Files.writeString(folder.resolve("model.safetensors"), "version 1\noid sha256:00\nsize 12\n");

        assertThatThrownBy(() -> new SafetensorsFile(file)).hasMessageContaining("Git LFS pointer");
    }

    private static String entry(String dtype, String shape, int bytes) {
        return "{\"w\":{\"dtype\":\"" + dtype + "\",\"shape\":" + shape + ",\"data_offsets\":[0," + bytes + "]}}";
    }

    private Path file(String header, String hex) throws IOException {
        byte[] data = HexFormat.of().parseHex(hex);
        ByteBuffer bytes = ByteBuffer.allocate(8 + header.length() + data.length)
                .order(ByteOrder.LITTLE_ENDIAN)
                .putLong(header.length())
                .put(header.getBytes(StandardCharsets.UTF_8))
                .put(data);
        return Files.write(folder.resolve("model.safetensors"), bytes.array());
    }
}
