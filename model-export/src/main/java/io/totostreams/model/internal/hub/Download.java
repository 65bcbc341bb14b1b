package io.totostreams.model.internal.hub;

import io.totostreams.core.internal.io.FileErrors;
import io.totostreams.core.internal.io.PendingFile;
import io.totostreams.core.internal.io.Progress;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.HttpURLConnection;
import java.nio.channels.FileChannel;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;

/**
 * One try at bringing one file into the cache. It resumes an earlier try, and a blob is named only once it is verified.
 */
record Download(HubClient client, HubCache cache, HubId id, String name, RemoteFile remote) {
    private static final int MIB = 1 << 20;

    /** The connection broke after it had brought more of the file, so another try gets further. */
    static final class CutOffException extends IOException {
        private static final long serialVersionUID = 1L;

        CutOffException(IOException cause) {
            super(cause.getMessage(), cause);
        }
    }

    @SuppressWarnings("try")
    void run() throws IOException {
        // A file lock keeps other processes out, but throws at other threads.
        synchronized (Download.class) {
            try (FileChannel locked = cache.lock(remote)) {
                if (cache.blob(remote).toFile().length() != remote.size()) {
                    complete(cache.partial(remote));
                }
                cache.link(remote, name);
            } catch (FileSystemException e) {
                throw FileErrors.cannotWrite(cache.folder(), e);
            }
        }
    }

    private void complete(Path partial) throws IOException {
        long have = partial.toFile().length();
        if (have < remote.size() || !Files.exists(partial)) {
            long room = Files.getFileStore(cache.folder()).getUsableSpace();
            if (room < remote.size() - have) {
                throw client.refused(
                        id,
                        name,
                        "it needs " + remote.size() / MIB + " MiB, and " + cache.folder() + " has " + room / MIB);
            }
            transfer(partial, have);
        }
        if (!remote.matches(partial)) {
            Files.delete(partial);
            throw new IOException("what arrived does not match the checksum " + remote.etag());
        }
        PendingFile.force(partial);
        Files.move(partial, cache.blob(remote), StandardCopyOption.ATOMIC_MOVE);
    }

    private void transfer(Path partial, long have) throws IOException {
        HttpURLConnection answer = client.open(id, name, remote, have);
        if (answer.getResponseCode() == HubClient.RANGE_NOT_SATISFIABLE) {
            Files.deleteIfExists(partial);
            throw new IOException("the hub would not resume");
        }
        // A server that ignores the range sends the whole file.
        long start = answer.getResponseCode() == HubClient.PARTIAL_CONTENT ? have : 0;
        StandardOpenOption mode = start > 0 ? StandardOpenOption.APPEND : StandardOpenOption.TRUNCATE_EXISTING;
        long received = 0;
        try (InputStream in = answer.getInputStream();
                OutputStream out =
                        Files.newOutputStream(partial, StandardOpenOption.CREATE, StandardOpenOption.WRITE, mode);
                Progress progress = new Progress("downloading " + name + " (MiB)", (remote.size() - start) / MIB)) {
            byte[] buffer = new byte[MIB];
            for (int count = in.read(buffer);
                    count >= 0 && start + received <= remote.size();
                    count = in.read(buffer)) {
                out.write(buffer, 0, count);
                received += count;
                progress.report(received / MIB);
            }
            if (start + received < remote.size()) {
                throw new IOException(
                        "the connection closed after " + (start + received) + " of " + remote.size() + " bytes");
            }
        } catch (IOException e) {
            throw start == have && partial.toFile().length() > have ? new CutOffException(e) : e;
        } finally {
            answer.disconnect();
        }
    }
}
