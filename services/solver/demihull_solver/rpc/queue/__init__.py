"""The services over the job queue: QueueService, WorkService and Operations."""
