package quadmill;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.util.Set;
import java.util.Timer;
import java.util.TimerTask;
import java.util.TreeSet;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapreduce.Cluster;
import org.apache.hadoop.mapreduce.Job;
import org.apache.hadoop.mapreduce.JobID;

/**
 * Keeps two runs out of one directory, and the jobs of a dead run too.
 *
 * <p>The holder rewrites the lock file every few seconds, with the ids of its running jobs. A file that stays unchanged
 * for much longer belongs to a dead run, whose jobs the next holder kills. No two clocks are compared.
 */
class Lock {
    private static final long BEAT_MILLIS = 3_000;
    private static final long DEAD_MILLIS = 30_000;

    private final Configuration conf;
    private final Set<String> jobs = new TreeSet<>();
    private final Set<String> clients = new TreeSet<>();
    private Path held;

    Lock(Configuration conf) {
        this.conf = conf;
        new Timer(true).schedule(new TimerTask() {
            @Override
            public void run() {
                beat();
            }
        }, BEAT_MILLIS, BEAT_MILLIS);
    }

    synchronized boolean acquire(Path path) throws IOException, InterruptedException {
        FileSystem fs = path.getFileSystem(conf);
        try {
            long first = fs.getFileStatus(path).getModificationTime();
            for (long waited = 0; waited < DEAD_MILLIS; waited += 500) {
                Thread.sleep(500);
                if (fs.getFileStatus(path).getModificationTime() != first) {
                    return false;
                }
            }
            try (BufferedReader ids = new BufferedReader(new InputStreamReader(fs.open(path), UTF_8))) {
                ids.lines().forEach(this::kill);
            }
            if (fs.getFileStatus(path).getModificationTime() != first) {
                return false;
            }
            fs.delete(path, false);
        } catch (FileNotFoundException free) {
            // Nobody holds it, or the holder has just let go.
        }
        try {
            fs.create(path, false).close();
        } catch (org.apache.hadoop.fs.FileAlreadyExistsException anotherWasQuicker) {
            return false;
        }
        held = path;
        return true;
    }

    /** The event is "started", "ended" or "kill". */
    synchronized void track(String job, String event) {
        if (event.equals("started")) {
            jobs.add(job);
        } else if (jobs.remove(job) && event.equals("kill")) {
            kill(job);
        }
        beat();
    }

    /** Notes the process of a job's client, which may be about to submit the job, or may be running it itself. */
    synchronized void trackClient(String process, boolean isRunning) {
        if (isRunning) {
            clients.add(process);
        } else {
            clients.remove(process);
        }
    }

    synchronized void release() throws IOException {
        for (String process : clients) {
            new ProcessBuilder("sh", "-c", "kill -KILL -" + Long.parseLong(process)).start();
        }
        clients.clear();
        jobs.forEach(this::kill);
        jobs.clear();
        if (held != null) {
            held.getFileSystem(conf).delete(held, false);
            held = null;
        }
    }

    private synchronized void beat() {
        if (held == null) {
            return;
        }
        try (OutputStream file = held.getFileSystem(conf).create(held)) {
            file.write(String.join("\n", jobs).getBytes(UTF_8));
        } catch (IOException passing) {
            // The next beat tries again, and a lasting fault fails the run elsewhere.
        }
    }

    private void kill(String id) {
        try {
            Job job = new Cluster(conf).getJob(JobID.forName(id));
            if (job != null && !job.isComplete()) {
                job.killJob();
            }
        } catch (IOException | InterruptedException | RuntimeException failure) {
            System.err.println("cannot kill " + id + ": " + failure);
        }
    }
}
