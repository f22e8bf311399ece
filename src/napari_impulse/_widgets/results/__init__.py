"""What a job computes from the inputs, ready to show. No Qt and no layers: any thread will do."""
