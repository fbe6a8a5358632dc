package quadmill;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedOutputStream;
import java.io.BufferedReader;
import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.FileNotFoundException;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.util.Base64;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FileContext;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Options;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.UnsupportedFileSystemException;
import org.apache.hadoop.io.IOUtils;

/**
 * Does all of the driver's work on Hadoop's file systems in one JVM, where each `hadoop fs` would start its own.
 *
 * <p>A request is a line of tab-separated words. The answer is "ok", "missing" or "failed", a space, a length, a line
 * end, and that many bytes. When stdin ends, however the driver ended, its jobs are killed and its lock is released.
 */
public class Server {
    private final Configuration conf = new Configuration();
    private final Lock lock = new Lock(conf);
    private Path reading;
    private FSDataInputStream reader;

    public static void main(String[] arguments) throws IOException {
        OutputStream out = new BufferedOutputStream(new FileOutputStream(FileDescriptor.out));
        System.setOut(System.err);
        BufferedReader in = new BufferedReader(new InputStreamReader(System.in, UTF_8));
        Server server = new Server();
        try {
            // Hadoop's scripts may have written to stdout before us.
            out.write("\nquadmill ready\n".getBytes(UTF_8));
            out.flush();
            for (String request = in.readLine(); request != null; request = in.readLine()) {
                server.answer(request.split("\t", -1), out);
            }
        } finally {
            server.lock.release();
        }
        System.exit(0);
    }

    static String unescape(String word) {
        return word.replace("%09", "\t").replace("%0A", "\n").replace("%0D", "\r").replace("%25", "%");
    }

    private static String escape(String word) {
        return word.replace("%", "%25").replace("\t", "%09").replace("\n", "%0A").replace("\r", "%0D");
    }

    private void answer(String[] words, OutputStream out) throws IOException {
        ByteArrayOutputStream body = new ByteArrayOutputStream();
        String status = "ok";
        try {
            act(words[0], unescape(words[1]), words.length > 2 ? unescape(words[2]) : "", body);
        } catch (Exception failure) {
            status = failure instanceof FileNotFoundException ? "missing" : "failed";
            body.reset();
            body.write((failure.getMessage() != null ? failure.getMessage() : failure.toString()).getBytes(UTF_8));
        }
        out.write((status + " " + body.size() + "\n").getBytes(UTF_8));
        body.writeTo(out);
        out.flush();
    }

    private void act(String verb, String first, String second, OutputStream body) throws Exception {
        if (verb.equals("job")) {
            lock.track(first, second);
            return;
        }
        if (verb.equals("client")) {
            lock.trackClient(first, second.equals("started"));
            return;
        }
        Path path = new Path(first);
        FileSystem fs = path.getFileSystem(conf);
        switch (verb) {
            case "qualify":
                body.write(fs.makeQualified(path).toString().getBytes(UTF_8));
                break;
            case "stat":
                describe(new FileStatus[] {fs.getFileStatus(path)}, body);
                break;
            case "list":
                describe(fs.listStatus(path), body);
                break;
            case "glob":
                FileStatus[] matches = fs.globStatus(path);
                describe(matches == null ? new FileStatus[0] : matches, body);
                break;
            case "read":
                read(fs, path, Long.parseLong(second.split(" ")[0]), Integer.parseInt(second.split(" ")[1]), body);
                break;
            case "write":
                try (OutputStream file = fs.create(path)) {
                    file.write(Base64.getDecoder().decode(second));
                }
                break;
            case "upload":
                // Not through Hadoop's local file system, which has its own ideas of names and checksum files.
                IOUtils.copyBytes(new FileInputStream(new File(second)), fs.create(path), 1 << 16, true);
                break;
            case "mkdirs":
                require(fs.mkdirs(path));
                break;
            case "rename":
                rename(fs, path, new Path(second));
                break;
            case "remove":
                require(fs.delete(path, second.equals("all")) || !fs.exists(path));
                break;
            case "lock":
                body.write((lock.acquire(path) ? "held" : "taken").getBytes(UTF_8));
                break;
            case "unlock":
                lock.release();
                break;
            default:
                throw new IOException("unknown request " + verb);
        }
    }

    private static void require(boolean succeeded) throws IOException {
        if (!succeeded) {
            throw new IOException("the file system refused");
        }
    }

    private static void describe(FileStatus[] entries, OutputStream body) throws IOException {
        for (FileStatus entry : entries) {
            String kind = entry.isDirectory() ? "dir" : "file";
            String path = escape(entry.getPath().toString());
            body.write((kind + "\t" + entry.getLen() + "\t" + entry.getModificationTime() + "\t" + path + "\n").getBytes(UTF_8));
        }
    }

    /** Keeps the file open, since the next request mostly goes on where this one ends. */
    private void read(FileSystem fs, Path path, long offset, int length, OutputStream body) throws IOException {
        if (offset == 0 || !path.equals(reading) || reader.getPos() != offset) {
            IOUtils.closeStream(reader);
            reading = null;
            reader = fs.open(path);
            reader.seek(offset);
            reading = path;
        }
        byte[] buffer = new byte[length];
        int filled = 0;
        for (int read = 0; read >= 0 && filled < length; read = reader.read(buffer, filled, length - filled)) {
            filled += read;
        }
        body.write(buffer, 0, filled);
    }

    /** Replaces a file in one step, where the file system can. */
    private void rename(FileSystem fs, Path from, Path to) throws IOException {
        fs.getFileStatus(from);
        if (!fs.exists(to)) {
            require(fs.rename(from, to));
            return;
        }
        try {
            FileContext.getFileContext(fs.getUri(), conf).rename(from, to, Options.Rename.OVERWRITE);
        } catch (UnsupportedFileSystemException withoutContext) {
            require(fs.delete(to, false) && fs.rename(from, to));
        }
    }
}
