# docker compose up                    nginx and one Gravure server, on port 8080
# docker compose --profile fleet up    also three servers that share an S3 bucket, on port 8081
# Set MEDIA to the folder to serve. Set GRAVURE_SECRET to turn on signed URLs.

x-image: &image
  build: .
  init: true
  read_only: true
  # ffmpeg and heif-convert need a writable folder for temporary files.
  tmpfs: [/tmp]

x-node: &node
  <<: *image
  restart: unless-stopped
  # Longer than the time limit of a render, so that running renders can finish.
  stop_grace_period: 40s
  environment:
    GRAVURE_SECRET: ${GRAVURE_SECRET:-}
    GRAVURE_CONFIG__images__refine: "true"
  volumes:
    - ${MEDIA:-./test-media}:/media:ro

x-s3-keys: &s3-keys
  AWS_ACCESS_KEY_ID: ${S3_KEY:-gravure}
  AWS_SECRET_ACCESS_KEY: ${S3_SECRET:-only-for-trying-out}
  AWS_EC2_METADATA_DISABLED: "true"

x-replica: &replica
  <<: *node
  profiles: [fleet]
  environment:
    <<: *s3-keys
    GRAVURE_SECRET: ${GRAVURE_SECRET:-}
    GRAVURE_CONFIG__images__refine: "true"
    GRAVURE_CONFIG__cache__shared: s3://gravure/cache
    GRAVURE_CONFIG__s3__endpoint: http://s3:8333
  depends_on:
    bucket: { condition: service_completed_successfully }

services:
  gravure:
    <<: *node
    volumes:
      - ${MEDIA:-./test-media}:/media:ro
      - cache:/cache

  nginx:
    image: nginx:1.28
    restart: unless-stopped
    ports: ["127.0.0.1:8080:8080"]
    volumes:
      - &main ./config/nginx/gravure.conf:/etc/nginx/conf.d/default.conf:ro
      - &cache ./config/nginx/gravure/cache.conf:/etc/nginx/gravure/cache.conf:ro
      - &proxy ./config/nginx/gravure/proxy.conf:/etc/nginx/gravure/proxy.conf:ro
      - &site ./config/nginx/gravure/site.conf:/etc/nginx/gravure/site.conf:ro
      - ./config/compose/single.conf:/etc/nginx/gravure/nodes.conf:ro
    depends_on:
      gravure: { condition: service_healthy }

  # Each server has its own name, because nginx hashes requests to server names, not to the addresses behind one name.
  node1: *replica
  node2: *replica
  node3: *replica

  edge:
    image: nginx:1.28
    restart: unless-stopped
    profiles: [fleet]
    ports: ["127.0.0.1:8081:8080"]
    volumes:
      - *main
      - *cache
      - *proxy
      - *site
      - ./config/compose/fleet.conf:/etc/nginx/gravure/nodes.conf:ro
    depends_on:
      node1: { condition: service_healthy }
      node2: { condition: service_healthy }
      node3: { condition: service_healthy }

  s3:
    image: chrislusf/seaweedfs:4.48
    profiles: [fleet]
    command: server -s3 -dir=/data
    environment: *s3-keys
    volumes:
      - s3:/data

  # Creates the bucket if it does not exist. The S3 server may still be starting, so this retries for two minutes.
  bucket:
    <<: *image
    profiles: [fleet]
    environment: *s3-keys
    depends_on: [s3]
    entrypoint:
      - node
      - --input-type=module
      - -e
      - |
        import { setTimeout as sleep } from 'node:timers/promises';
        import * as sdk from '@aws-sdk/client-s3';
        const client = new sdk.S3Client({ endpoint: 'http://s3:8333', region: 'us-east-1', forcePathStyle: true });
        const deadline = Date.now() + 120_000;
        for (;;) {
          try {
            await client.send(new sdk.CreateBucketCommand({ Bucket: 'gravure' }));
            break;
          } catch (error) {
            if (error.name.startsWith('BucketAlready')) break;
            if (Date.now() > deadline) throw error;
            console.error('Waiting for the S3 server:', error.message);
            await sleep(1000);
          }
        }

volumes:
  cache:
  s3:
