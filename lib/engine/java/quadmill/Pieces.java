package quadmill;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.Closeable;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Paths;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import org.apache.hadoop.fs.BlockLocation;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.mapred.FileInputFormat;
import org.apache.hadoop.mapred.FileSplit;
import org.apache.hadoop.mapred.InputFormat;
import org.apache.hadoop.mapred.InputSplit;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapred.LineRecordReader;
import org.apache.hadoop.mapred.RecordReader;
import org.apache.hadoop.mapred.Reporter;

/**
 * Feeds each mapper some files, or stretches of files, as they are. The driver has chosen them.
 *
 * <p>The job's input is a list on the client's disk, with a line for each task. A line has five tab-separated fields
 * for each piece: how to read it, its path, its start, its length, and a description that is passed on to the mapper.
 * The mapper gets "piece START DESCRIPTION", then any number of "data LENGTH" lines each followed by that many bytes
 * and a line end, and then "end".
 */
public class Pieces implements InputFormat<Text, Text> {
    private static final int FIELDS = 5;
    private static final int CHUNK_BYTES = 1 << 18;

    @Override
    public InputSplit[] getSplits(JobConf job, int hint) throws IOException {
        List<InputSplit> tasks = new ArrayList<>();
        for (String line : Files.readAllLines(Paths.get(FileInputFormat.getInputPaths(job)[0].getName()), UTF_8)) {
            Task task = new Task();
            task.line = line;
            if (!line.isEmpty()) {
                Piece first = task.pieces().get(0);
                BlockLocation[] blocks = first.path.getFileSystem(job).getFileBlockLocations(first.path, first.start, 1);
                task.hosts = blocks.length > 0 ? blocks[0].getHosts() : task.hosts;
            }
            tasks.add(task);
        }
        return tasks.toArray(new InputSplit[0]);
    }

    @Override
    public RecordReader<Text, Text> getRecordReader(InputSplit task, JobConf job, Reporter reporter) {
        return new Reader((Task) task, job);
    }

    private static class Piece {
        String mode;
        Path path;
        long start;
        long length;
        String description;
    }

    /** The pieces of one mapper. */
    public static class Task implements InputSplit {
        private String line = "";
        private String[] hosts = new String[0];

        private List<Piece> pieces() {
            List<Piece> pieces = new ArrayList<>();
            String[] fields = line.split("\t");
            for (int at = 0; at + FIELDS <= fields.length; at += FIELDS) {
                Piece piece = new Piece();
                piece.mode = fields[at];
                piece.path = new Path(Server.unescape(fields[at + 1]));
                piece.start = Long.parseLong(fields[at + 2]);
                piece.length = Long.parseLong(fields[at + 3]);
                piece.description = fields[at + 4];
                pieces.add(piece);
            }
            return pieces;
        }

        @Override
        public long getLength() {
            return pieces().stream().mapToLong(piece -> piece.length).sum();
        }

        @Override
        public String[] getLocations() {
            return hosts;
        }

        @Override
        public void write(DataOutput out) throws IOException {
            Text.writeString(out, line);
        }

        @Override
        public void readFields(DataInput in) throws IOException {
            line = Text.readString(in);
        }
    }

    /** The bytes of one piece. */
    private interface Chunks extends Closeable {
        /** Puts the next bytes into the empty chunk; false at the end. */
        boolean next(Text chunk) throws IOException;
    }

    /** A stretch of a plain file holds the lines that start in it. A whole file is such a stretch, whatever it holds. */
    private static class Stretch implements Chunks {
        private final FSDataInputStream in;
        private final byte[] buffer = new byte[CHUNK_BYTES];
        private final long end;
        private long position;
        private boolean atLineStart = true;

        Stretch(Piece piece, JobConf job) throws IOException {
            in = piece.path.getFileSystem(job).open(piece.path);
            end = piece.start + piece.length;
            if (piece.start > 0) {
                position = piece.start - 1;
                in.seek(position);
                for (Text skipped = new Text(); restOfLine(skipped) && !atLineStart; ) {
                    skipped.clear();
                }
                in.seek(position);
            }
        }

        @Override
        public boolean next(Text chunk) throws IOException {
            if (position >= end) {
                return !atLineStart && restOfLine(chunk);
            }
            return take(in.read(buffer, 0, (int) Math.min(buffer.length, end - position)), chunk);
        }

        private boolean restOfLine(Text chunk) throws IOException {
            int read = in.read(buffer, 0, buffer.length);
            int length = 0;
            while (length < read && buffer[length++] != '\n') {
                continue;
            }
            return take(length, chunk);
        }

        private boolean take(int length, Text chunk) {
            if (length > 0) {
                chunk.set(buffer, 0, length);
                position += length;
                atLineStart = buffer[length - 1] == '\n';
            }
            return length > 0;
        }

        @Override
        public void close() throws IOException {
            in.close();
        }
    }

    /** A stretch of a bzip2 file, which Hadoop knows how to enter in the middle. */
    private static class Bzip2Lines implements Chunks {
        private final LineRecordReader lines;
        private final Text line = new Text();
        private boolean more = true;

        Bzip2Lines(Piece piece, JobConf job) throws IOException {
            JobConf unlimited = new JobConf(job);
            // A cluster's limit would drop long lines in silence.
            unlimited.setInt("mapreduce.input.linerecordreader.line.maxlength", Integer.MAX_VALUE);
            lines = new LineRecordReader(unlimited, new FileSplit(piece.path, piece.start, piece.length, new String[0]));
        }

        @Override
        public boolean next(Text chunk) throws IOException {
            LongWritable offset = new LongWritable();
            byte[] lineEnd = {'\n'};
            while (more && chunk.getLength() < CHUNK_BYTES && (more = lines.next(offset, line))) {
                chunk.append(line.getBytes(), 0, line.getLength());
                chunk.append(lineEnd, 0, 1);
            }
            return chunk.getLength() > 0;
        }

        @Override
        public void close() throws IOException {
            lines.close();
        }
    }

    /** Streaming writes each value to the mapper unchanged, and a line end after it. */
    private static class Reader implements RecordReader<Text, Text> {
        private final Iterator<Piece> pieces;
        private final JobConf job;
        private final long length;
        private final Text chunk = new Text();
        private Chunks current;
        private long done;

        Reader(Task task, JobConf job) {
            this.pieces = task.pieces().iterator();
            this.job = job;
            this.length = task.getLength();
        }

        @Override
        public boolean next(Text key, Text value) throws IOException {
            chunk.set(new byte[0]);
            if (current != null && current.next(chunk)) {
                value.set("data " + chunk.getLength() + "\n");
                value.append(chunk.getBytes(), 0, chunk.getLength());
                done += chunk.getLength();
            } else if (current != null) {
                close();
                value.set("end");
            } else if (pieces.hasNext()) {
                Piece piece = pieces.next();
                current = piece.mode.equals("bzip2") ? new Bzip2Lines(piece, job) : new Stretch(piece, job);
                long start = current instanceof Stretch ? ((Stretch) current).position : piece.start;
                value.set("piece " + start + " " + piece.description);
            } else {
                return false;
            }
            return true;
        }

        @Override
        public Text createKey() {
            return new Text();
        }

        @Override
        public Text createValue() {
            return new Text();
        }

        @Override
        public long getPos() {
            return done;
        }

        @Override
        public float getProgress() {
            return Math.min(1f, done / (float) Math.max(1, length));
        }

        @Override
        public void close() throws IOException {
            if (current != null) {
                current.close();
                current = null;
            }
        }
    }
}
