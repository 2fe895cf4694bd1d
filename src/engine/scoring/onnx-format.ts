import protobuf from 'protobufjs';

/** The part of ONNX's file format that Kith writes or inspects. Decoding skips every other field. */
export const modelMessage = protobuf
  .parse(`
    syntax = "proto2";
    message Model {
      optional int64 irVersion = 1;
      optional string producerName = 2;
      optional Graph graph = 7;
      repeated Opset opsets = 8;
    }
    message Opset { optional string domain = 1; optional int64 version = 2; }
    message Graph {
      repeated Node nodes = 1;
      optional string name = 2;
      repeated Tensor initializers = 5;
      repeated Value inputs = 11;
      repeated Value outputs = 12;
    }
    message Node {
      repeated string inputs = 1;
      repeated string outputs = 2;
      optional string operator = 4;
      repeated Attribute attributes = 5;
      optional string domain = 7;
    }
    message Attribute {
      optional string name = 1;
      optional int64 int = 3;
      repeated float floats = 7 [packed = true];
      repeated int64 ints = 8 [packed = true];
      repeated string strings = 9;
      optional int32 type = 20;
    }
    message Tensor {
      repeated int64 dims = 1;
      optional int32 elementType = 2;
      repeated float floats = 4 [packed = true];
      optional string name = 8;
    }
    message Value { optional string name = 1; optional Type type = 2; }
    message Type {
      optional TensorType tensor = 1;
      optional bytes sequence = 4;
      optional bytes map = 5;
    }
    message TensorType { optional int32 elementType = 1; optional Shape shape = 2; }
    message Shape { repeated Dimension dims = 1; }
    message Dimension { optional int64 size = 1; optional string symbol = 2; }
  `)
  .root.lookupType('Model');

/** Element types, at the number that ONNX gives each. */
export const elementTypes = [
  'unknown',
  'float32',
  'uint8',
  'int8',
  'uint16',
  'int16',
  'int32',
  'int64',
  'string',
  'bool',
  'float16',
  'float64',
  'uint32',
  'uint64',
] as const;
